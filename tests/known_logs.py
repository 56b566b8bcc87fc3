"""The same requests, written as each known program logs them."""

import json
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

START = datetime(2024, 3, 1, 9, tzinfo=UTC)


class Request(NamedTuple):
    start: datetime
    ms: int
    size: int

    @property
    def end(self):
        return self.start + timedelta(milliseconds=self.ms)

    @property
    def seconds(self):
        return f"{self.ms / 1000:.3f}"


def requests(rows):
    """From the milliseconds of each start and duration, and its size."""
    return [Request(START + timedelta(milliseconds=at), ms, size) for at, ms, size in rows]


def iso(moment):
    return moment.strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def epoch(moment, per_second):
    return (moment - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(microseconds=1) * per_second // 10**6


def combined(moment, r):
    return (
        f'192.0.2.1, 10.0.0.1 - - [{moment:%d/%b/%Y:%H:%M:%S} +0000] "GET /a?b=1 HTTP/1.1" 200 {r.size} '
        '"-" "Kit/1.250 (a, b)"'
    )


def span(r, n, service="shop", parent="", kind=2):
    times = {"startTimeUnixNano": str(epoch(r.start, 10**9)), "endTimeUnixNano": str(epoch(r.end, 10**9))}
    return {
        "resource": {"attributes": [{"key": "service.name", "value": {"stringValue": service}}]},
        "scopeSpans": [
            {"spans": [{"spanId": n, "parentSpanId": parent, "name": "GET", "kind": kind, **times}]}
        ],
    }


def spans(r):
    n = iso(r.start)
    inner = r._replace(ms=1)
    calls = [
        span(inner, n + "b", parent=n, kind=3),
        span(inner, n + "c", "stock", n + "b", "SPAN_KIND_SERVER"),
    ]
    return json.dumps({"resourceSpans": [span(r, n), *calls]})


def k6_points(r):
    metrics = {"http_reqs": 1, "http_req_duration": r.ms, "http_req_waiting": 1}
    points = (
        {"type": "Point", "data": {"time": iso(r.end), "value": v}, "metric": m} for m, v in metrics.items()
    )
    return "\n".join(map(json.dumps, points))


class Log(NamedTuple):
    title: str  # or a word of it
    stamp: str
    line: object
    head: str = ""
    tail: str = ""
    whole_seconds: bool = False
    has_sizes: bool = True

    def text(self, rows):
        return self.head + "".join(self.line(r) + "\n" for r in rows) + self.tail


def access(title, stamp, tail):
    return Log(title, stamp, lambda r: f"{combined(getattr(r, stamp), r)} {tail(r)}", whole_seconds=True)


def records(title, stamp, record, **more):
    return Log(title, stamp, lambda r: json.dumps(record(r)), **more)


LOGS = {
    "nginx": access("nginx", "end", lambda r: f'"-" {r.seconds}'),
    "nginx, two times": access("nginx", "end", lambda r: f"0.001 {r.seconds} ."),
    "nginx, keys": access("nginx", "end", lambda r: f'rt=9.000 uct="0.001" urt="0.000, {r.seconds}" cs=MISS'),
    "nginx, ingress": access(
        "nginx", "end", lambda r: f"81 9.000 [a-80] [] 10.1.1.1:80 5 {r.seconds} 200 c3"
    ),
    "nginx, JSON": records(
        "nginx",
        "end",
        lambda r: {"msec": f"{r.end.timestamp():.3f}", "request_time": r.seconds, "body_bytes_sent": r.size},
    ),
    "apache": access("Apache", "start", lambda r: r.ms * 1000),
    "apache, seconds too": access("Apache", "start", lambda r: f"**{r.ms // 1000}/{r.ms * 1000}**"),
    "traefik": access("Traefik", "start", lambda r: f'7 "web@docker" "http://10.1.1.1:80" {r.ms}ms'),
    "traefik, JSON": records(
        "Traefik",
        "start",
        lambda r: {
            "DownstreamContentSize": r.size,
            "Duration": r.ms * 10**6 + 900,
            "OriginDuration": r.ms * 10**6,
            "StartUTC": iso(r.start),
            "time": iso(r.end),
        },
        head='{"level":"info","msg":"Starting","time":"2024-03-01T08:00:00Z"}\n',
    ),
    "haproxy": Log(
        "HAProxy",
        "start",
        lambda r: f"Mar  1 09:00:00 lb haproxy[7]: 192.0.2.1:400 [{r.start:%d/%b/%Y:%H:%M:%S.%f}] "
        "web~ app/s1 "
        f'3/40/1/2/{r.ms + 43} 200 {r.size} - - ---- 1/1/0/1/0 0/0 {{a}} "GET /a HTTP/1.1"',
    ),
    "haproxy, TCP": Log(
        "HAProxy",
        "start",
        lambda r: f"192.0.2.1:400 [{r.start:%d/%b/%Y:%H:%M:%S.%f}] db db/s1 40/1/{r.ms + 40} "
        f"{r.size} -- 1/1/0/1/0",
    ),
    "elb": Log(
        "Classic",
        "start",
        lambda r: f"{iso(r.start)} lb 192.0.2.1:400 10.1.1.1:80 0.00004 {r.seconds} 0.00002 200 200 "
        f"0 {r.size} "
        '"GET http://a.test:80/ HTTP/1.1" "curl/8" - -',
    ),
    "alb": Log(
        "Application",
        "start",
        lambda r: f"h2 {iso(r.end)} app/lb/1 192.0.2.1:400 10.1.1.1:80 0.001 {r.seconds} 0.000 200 "
        f"200 9 {r.size} "
        f'"GET https://a.test:443/ HTTP/2.0" "Kit (a b)" - - arn:a "Root=1" "a.test" "-" 0 '
        f'{iso(r.start)} "forward"',
    ),
    "alb, early": Log(
        "Application",
        "end",
        lambda r: f"http {iso(r.end)} app/lb/1 192.0.2.1:400 10.1.1.1:80 0.001 {r.seconds} 0.000 200 200 9 "
        f'{r.size} "GET http://a.test:80/ HTTP/1.1" "curl/8" - - arn:a "Root=1"',
    ),
    "s3": Log(
        "S3",
        "start",
        lambda r: f"79a5 bucket [{r.start:%d/%b/%Y:%H:%M:%S} +0000] 192.0.2.3 79a5 3E57 "
        "REST.GET.OBJECT a.png "
        f'"GET /a.png HTTP/1.1" 200 - {r.size} 99999 {r.ms} 3 "-" "curl/8" -',
        whole_seconds=True,
    ),
    "w3c": Log(
        "W3C",
        "end",
        lambda r: f"{r.end:%Y-%m-%d %H:%M:%S} GET /a 200 {r.size} {r.ms}",
        head="#Software: IIS\n#Fields: date time cs-method cs-uri-stem sc-status sc-bytes time-taken\n",
        whole_seconds=True,
    ),
    "cloudfront": Log(
        "CloudFront",
        "end",
        lambda r: f"{r.end:%Y-%m-%d}\t{r.end:%H:%M:%S}\tLAX1\t{r.size}\tGET\t{r.seconds}\t0.001",
        head="#Version: 1.0\n#Fields: date time x-edge-location sc-bytes cs-method time-taken "
        "time-to-first-byte\n",
        whole_seconds=True,
    ),
    "envoy": Log(
        "Envoy",
        "start",
        lambda r: f'[{iso(r.start)}] "GET /a HTTP/2" 200 - 5 {r.size} {r.ms + 9} {r.ms} "-" "curl" '
        '"id" "a" "b:80"',
    ),
    "envoy, Istio": Log(
        "Envoy",
        "start",
        lambda r: f'[{iso(r.start)}] "- - -" 0 - - - "-" 5 {r.size} {r.ms} - "-" "-" "-" "-" "b:80" '
        "outbound|80",
    ),
    "envoy, JSON": records(
        "Envoy",
        "start",
        lambda r: {"start_time": iso(r.start), "duration": r.ms, "response_flags": "-", "bytes_sent": r.size},
    ),
    "caddy": records(
        "Caddy",
        "end",
        lambda r: {
            "ts": r.end.timestamp(),
            "logger": "http.log.access.log0",
            "duration": r.ms / 1000,
            "size": r.size,
        },
        head='{"ts":1709280000.5,"logger":"http.log.error","duration":0.5}\n'
        '{"ts":1709280000.5,"msg":"serving"}\n',
    ),
    "caddy, console": Log(
        "Caddy",
        "end",
        lambda r: f"{r.end:%Y/%m/%d %H:%M:%S.%f}\tINFO\thttp.log.access\thandled request\t"
        + json.dumps({"request": {"uri": "/"}, "duration": r.ms / 1000, "size": r.size, "status": 200}),
    ),
    "jmeter": Log(
        "JMeter",
        "start",
        lambda r: f"{epoch(r.start, 1000)};{r.ms};home;OK;{r.size};1;1\n"
        f"{epoch(r.start, 1000)};1;home-0;OK;1;1;1\n"
        f'{epoch(r.start, 1000)};{r.ms};all;"Number of samples in transaction : 1";{r.size};1;1',
        head="timeStamp;elapsed;label;responseMessage;bytes;sentBytes;Latency\n",
    ),
    "jmeter, no header": Log(
        "JMeter",
        "start",
        lambda r: f'{epoch(r.start, 1000)},{r.ms},"a, b",200,OK,Group 1-1,text,true,,{r.size},120,9,9,30',
    ),
    "jmeter, XML": Log(
        "JMeter",
        "start",
        lambda r: '<sample t="9" ts="1709280000000" rm="Number of samples in transaction : 1">'
        f'<httpSample t="{r.ms}" ts="{epoch(r.start, 1000)}" lb="a&amp;b" by="{r.size}">'
        '<httpSample t="1" ts="1709280000000"/><responseData>&#x1b;</responseData></httpSample></sample>',
        head='<?xml version="1.0" encoding="UTF-8"?>\n<testResults version="1.2">\n',
        tail="</testResults>\n",
    ),
    "k6": Log(
        "k6",
        "end",
        lambda r: f"http_reqs,{epoch(r.end, 1)},1.000000,\n"
        f"http_req_duration,{epoch(r.end, 1)},{r.ms}.000000,200",
        head="metric_name,timestamp,metric_value,status\n",
        whole_seconds=True,
        has_sizes=False,
    ),
    "k6, JSON": Log(
        "k6",
        "end",
        k6_points,
        head='{"type":"Metric","data":{"type":"trend"},"metric":"http_req_duration"}\n',
        has_sizes=False,
    ),
    "otel": Log("OpenTelemetry", "start", spans, has_sizes=False),
    "otel, console": Log(
        "OpenTelemetry",
        "start",
        lambda r: "\n".join(
            json.dumps(
                {
                    "context": {"span_id": kind},
                    "kind": kind,
                    "start_time": iso(r.start),
                    "end_time": iso(r.end),
                },
                indent=4,
            )
            for kind in ("SpanKind.INTERNAL", "SpanKind.SERVER")
        ),
        has_sizes=False,
    ),
    "kibana": Log(
        "Kibana",
        "start",
        lambda r: f'"{r.start:%b %d, %Y @ %H:%M:%S.%f}","{r.ms * 10**6:,}","{r.size:,}"',
        head='"@timestamp","event.duration",bytes\n',
    ),
}
