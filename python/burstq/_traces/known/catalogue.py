"""The known formats. The first whose signs a table shows is taken."""

from __future__ import annotations

from functools import partial

from burstq._traces.known.access_logs import read_access_log
from burstq._traces.known.documents import read_series, read_spans, requests_among_spans
from burstq._traces.known.entry import Format, Reader
from burstq._traces.known.jmeter import read_jmeter, requests_of_jmeter
from burstq._traces.known.lines import QUOTED, read_lines
from burstq._traces.known.w3c import read_w3c


def _lines(*parts: str) -> Reader:
    return partial(read_lines, "".join(parts))


_ISO = r"\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[+-]\d\d:?\d\d)?"
_DATE = r"\d\d/[A-Za-z]{3}/\d{4}:[\d:.]{8,18}"
_N, _X = r"-?\d++", r"(?:-?[\d.]++|-)"
_REQUEST = r'"(?P<method>[A-Z-]*+) ?(?P<path>[^\s"\\?]*+)(?:[^"\\\n]++|\\.)*+"'
_BALANCED = (
    r"(?P<elb>\S++) (?P<client>\S++) (?P<{0}>\S++) (?P<request_processing_time>{1}) "
    r"(?P<{0}_processing_time>{1}) (?P<response_processing_time>{1}) (?P<elb_status_code>\d++|-) "
    r"(?P<{0}_status_code>\d++|-) (?P<received_bytes>\d++) (?P<sent_bytes>\d++)(?: {2})?"
)

FORMATS = {
    "cloudfront": Format(
        "CloudFront log",
        signs=("x-edge-location & time-taken|sc-bytes",),
        read=read_w3c,
        ends=(r"timestamp\(ms\)", "date time", "timestamp"),
        durations=("time-taken",),
        sizes=("sc-bytes",),
        units={"time-taken": "s"},
    ),
    "w3c": Format(
        "W3C log",
        signs=("cs-method|cs-uri(-stem)?|sc-status|[cs]-ip & date time|time",),
        read=read_w3c,
        ends=("date time", "time"),
        durations=("time-taken",),
        sizes=("sc-bytes", "bytes"),
        units={"time-taken": "ms"},
    ),
    "jmeter": Format(
        "JMeter result file",
        signs=("(?-i:timeStamp) & elapsed", "timeStamp & elapsed|time & label & responseCode|threadName"),
        read=read_jmeter,
        starts=("timeStamp",),
        durations=("elapsed", "time"),
        sizes=("bytes",),
        units={"elapsed|time|Latency|Connect|IdleTime": "ms"},
        keep=requests_of_jmeter,
        keys={"label": "label", "responseMessage": "responseMessage"},
        others="are transactions or parts of another sample",
    ),
    "otel": Format(
        "OpenTelemetry export",
        signs=(
            "startTimeUnixNano|start_time_unix_nano & endTimeUnixNano|end_time_unix_nano",
            r"context\.span_id & start_time & end_time",
        ),
        read=read_spans,
        starts=("startTimeUnixNano|start_time_unix_nano|start_time",),
        durations=("endTimeUnixNano|end_time_unix_nano|end_time",),
        units={".*[nN]ano": "ns"},
        keep=requests_among_spans,
        keys={
            "kind": "kind",
            "span": r"spanId|(context\.)?span_id",
            "parent": "parentSpanId|parent_(span_)?id",
            "service": r"service|.*service\.name",
        },
        others="are spans inside a request, or calls to others",
    ),
    "prometheus": Format(
        "Prometheus range query",
        signs=(),
        read=read_series,
        times=("time",),
        counts=("value",),
        may_be_rates=True,
    ),
    "s3": Format(
        "Amazon S3 access log",
        signs=("bucket & total_time & turn_around_time",),
        read=_lines(
            rf"\S++ (?P<bucket>\S++) \[(?P<time>{_DATE} [+-]\d{{4}})\] (?P<remote_ip>\S++) \S++ \S++ ",
            rf"(?P<operation>[A-Z0-9]++\.\S++) (?P<key>\S++) (?:{QUOTED}|-) (?P<status>\d++|-) \S++ ",
            rf"(?P<bytes_sent>{_X}) (?P<object_size>{_X}) (?P<total_time>{_X}) (?P<turn_around_time>{_X})",
        ),
        starts=("time",),
        durations=("total_time",),
        sizes=("bytes_sent",),
        units={"total_time|turn_around_time": "ms"},
    ),
    "haproxy": Format(
        "HAProxy log",
        signs=("request_date & Tw & Ta",),
        read=_lines(
            rf'(?:[^\["\n]*+\[){{1,4}}?(?P<request_date>{_DATE})\] (?P<frontend>\S++) ',
            r"(?P<backend>[^\s/]++)/(?P<server>\S++) ",
            rf"(?:(?P<TR>{_N})/(?={_N}/{_N}/{_N}/))?(?P<Tw>{_N})/(?P<Tc>{_N})/(?:(?P<Tr>{_N})/)?",
            rf"\+?(?P<Ta>{_N}) (?:(?P<status>{_N}) (?=\+?\d))?\+?(?P<bytes_read>\d++) ",
            rf'(?:[^"\n]*+{_REQUEST})?',
        ),
        starts=("request_date",),
        durations=("Ta",),
        less=("TR", "Tw"),
        sizes=("bytes_read",),
        units={"T[Rwcra]": "ms"},
    ),
    "alb": Format(
        "AWS Application Load Balancer log",
        signs=("target_processing_time & request_creation_time|time",),
        read=_lines(
            rf"(?P<type>[a-z0-9]++) (?P<time>{_ISO}) ",
            _BALANCED.format("target", _X, _REQUEST),
            rf'(?: {QUOTED} \S++ \S++ (?P<target_group_arn>\S++) {QUOTED} "(?P<domain_name>[^"\n]*+)" ',
            rf"{QUOTED} \S++ (?P<request_creation_time>{_ISO}))?",
        ),
        starts=("request_creation_time",),
        ends=("time",),
        durations=("target_processing_time",),
        sizes=("sent_bytes",),
        units={".*_processing_time": "s"},
    ),
    "elb": Format(
        "AWS Classic Load Balancer log",
        signs=("backend_processing_time & time(stamp)? & sent_bytes|elb_status_code",),
        read=_lines(rf"(?P<timestamp>{_ISO}) ", _BALANCED.format("backend", _X, _REQUEST)),
        starts=("time(stamp)?",),
        durations=("backend_processing_time",),
        sizes=("sent_bytes",),
        units={".*_processing_time": "s"},
    ),
    "envoy": Format(
        "Envoy log",
        signs=(
            "start_time & duration & response_flags|upstream_(host|cluster)|.*upstream.service.time",
            "start_time & duration & response_code & bytes_received & bytes_sent",
        ),
        read=_lines(
            rf'[^\["\n]*+\[(?P<start_time>{_ISO})\] {_REQUEST} (?P<response_code>\d++) ',
            rf'(?P<response_flags>\S++) (?:(?:[^\s"]++ ){{0,2}}{QUOTED} )?',  # Istio says more here
            r"(?P<bytes_received>\d++) (?P<bytes_sent>\d++) (?P<duration>\d++|-) ",
            rf'(?P<upstream_service_time>\d++|-)(?:(?: {QUOTED}){{3}} "(?P<authority>[^"\n]*+)" ',
            r'"(?P<upstream_host>[^"\n]*+)")?',
        ),
        starts=("start_time",),
        durations=(".*upstream.service.time", "duration"),
        sizes=("bytes_sent",),
        units={".*duration|.*upstream.service.time": "ms"},
    ),
    "traefik": Format(
        "Traefik log",
        signs=("StartUTC|StartLocal & Duration", "RouterName & Duration_ms"),
        read=read_access_log,
        starts=("StartUTC", "StartLocal", "time"),
        durations=("OriginDuration", "Duration(_ms)?"),
        sizes=("DownstreamContentSize", "size"),
        units={"(Origin)?Duration|Overhead": "ns"},
    ),
    "caddy": Format(
        "Caddy log",
        signs=(r"ts & duration & logger=http\.log\.access.*", "ts & duration & size & msg=handled request"),
        read=_lines(
            r"(?P<ts>\d[\d/:. TZ+-]++)\t\S++\t(?P<logger>http\.log\.access\S*+)\t",
            r'(?>.*?"duration": ?)"?(?P<duration>[^\s,"]++)"?, ?"size": ?(?P<size>\d++)',
            r'(?:, ?"status": ?(?P<status>\d++))?',
        ),
        ends=("ts",),
        durations=("duration",),
        sizes=("size",),
        only={"logger": r"http\.log\.access.*"},
    ),
    "apache": Format(
        "Apache log",
        signs=("remote_addr & time_taken_us",),
        read=read_access_log,
        starts=("time",),
        durations=("time_taken(_us)?",),
        sizes=("size",),
        units={"time_taken": "us"},
        remark="A whole number at the end of a line is taken as Apache's %D, in microseconds.",
    ),
    "nginx": Format(
        "nginx log",
        signs=(
            "time_local|time_iso8601",
            r"msec=\d{10}(\.\d+)?",
            "remote_addr|body_bytes_sent|http_user_agent|upstream_addr & request_time|upstream_response_time",
        ),
        read=read_access_log,
        ends=("msec", "time_iso8601", "time_local", "time|@?timestamp|ts"),
        durations=("upstream_response_time", "request_time"),
        sizes=("size", "body_bytes_sent", "bytes_sent"),
        units={"msec|request_time|upstream_.*_time": "s"},
    ),
    "common": Format(
        "web server's access log",
        signs=("remote_addr & time & path & status & size",),
        read=read_access_log,
        times=("time",),
        sizes=("size",),
    ),
    "k6": Format(
        "k6 result file",
        signs=("metric_name & timestamp & metric_value", r"metric & type=Point & data\.time & data\.value"),
        ends=(r"timestamp|data\.time",),
        durations=(r"metric_value|data\.value",),
        units={r"metric_value|data\.value": "ms"},
        only={"metric(_name)?": "(http|grpc)_req_duration", "type": "Point"},
        others="hold other metrics than the requests' durations",
    ),
    "locust": Format(
        "Locust history",
        signs=("Timestamp & Name & Total Request Count", "Name & Request Count & Median Response Time"),
        times=("Timestamp",),
        counts=("Total Request Count",),
        counted="totals",
        only={"Name": "Aggregated|Total"},
        others="break the totals down by name",
        without_times="is Locust's summary, which has no times. Give its _stats_history.csv.",
    ),
    "kibana": Format(
        "Kibana export",
        signs=(
            r"@?timestamp=.* @ .*",
            r".* per (\d+ )?(second|minute|hour|day|week)s?=.*\d[-:]\d\d.*",
            "key_as_string & key & doc_count",
        ),
        times=(r"@?timestamp.*", r".* per (\d+ )?(second|minute|hour|day|week)s?", "key"),
        durations=(r"event\.duration",),
        sizes=(r"http\.response(\.body)?\.bytes", "bytes"),
        counts=("Count|doc_count", ".*Count of records"),
        units={r"event\.duration": "ns"},
        has_thousands=True,
    ),
    "grafana": Format(
        "Grafana export",
        signs=(r"Time & .+=[\d.]+ ?[KM]? ?(req|ops|c)/[sm]", "Time & Series & Value"),
        times=("Time",),
        counts=("Value", "(?!Time$).+"),
        may_be_rates=True,
    ),
}
