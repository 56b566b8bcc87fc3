// Every public declaration of release 0.1.0, used as a program would use it. This must compile and link
// for ever, so nothing here is changed. None of it is run.

#include <burstq/blas.hpp>
#include <burstq/bmap.hpp>
#include <burstq/burstq.hpp>
#include <burstq/capture.hpp>
#include <burstq/chains.hpp>
#include <burstq/continuous_distribution.hpp>
#include <burstq/continuous_queue.hpp>
#include <burstq/dar.hpp>
#include <burstq/dar_queue.hpp>
#include <burstq/dbmap.hpp>
#include <burstq/diagnostics.hpp>
#include <burstq/distribution.hpp>
#include <burstq/em.hpp>
#include <burstq/errors.hpp>
#include <burstq/interrupt.hpp>
#include <burstq/laws.hpp>
#include <burstq/matrix.hpp>
#include <burstq/matrix_analytic.hpp>
#include <burstq/moments.hpp>
#include <burstq/multiplexer.hpp>
#include <burstq/observations.hpp>
#include <burstq/on_off.hpp>
#include <burstq/random.hpp>
#include <burstq/regeneration.hpp>
#include <burstq/replay.hpp>
#include <burstq/service_time.hpp>
#include <burstq/simulate.hpp>
#include <burstq/slotted_arrivals.hpp>
#include <burstq/slotted_queue.hpp>
#include <burstq/superposition.hpp>
#include <burstq/trains.hpp>
#include <type_traits>

using namespace burstq;
using Int = std::int64_t;
using Ints = std::vector<Int>;
using Reals = std::vector<double>;
using Complex = std::complex<double>;
using Ends = std::pair<double, double>;
using Texts = std::vector<std::string>;
using Source = std::shared_ptr<SlottedArrivals>;

template <class T, class... Given>
void are(const Given&...) {
  static_assert((std::is_same_v<T, Given> && ...));
}

void matrices(const double* entries, Matrix m, const Matrix& fixed) {
  are<BasicMatrix<double>>(Matrix(), Matrix(2, 3), Matrix(2, 3, entries), Matrix{{1, 2}, {3, 4}});
  are<Int>(m.rows(), m.cols(), m.size(), largest_count);
  m(0, 0) = fixed(0, 0);
  are<double*>(m.data(), m.begin(), m.end());
  are<const double*>(fixed.data(), fixed.begin(), fixed.end());
}

void surroundings(Random& random, Blas (*load)()) {
  are<std::uint64_t>(Random(1).bits());
  are<double>(random.uniform());
  const InterruptScope scope([] {});
  provide_blas(load);
  const Blas blas{BlasRoutines<double>{nullptr, nullptr, nullptr, nullptr}, BlasRoutines<Complex>{}};
  are<bool>(!blas.real.gemm, !blas.real.gemv, !blas.complex.getrf, !blas.complex.getrs);
  const Diagnostics d{"method", 1, 0.5, 0.5, Texts{}, Texts{}};
  are<std::string>(d.method);
  are<Int>(d.iterations);
  are<double>(d.residual, d.truncated_mass);
  are<Texts>(d.warnings, d.notes);
}

template <class Base, class... Kinds>
void derive() {
  static_assert((std::is_base_of_v<Base, Kinds> && ...));
  (static_cast<void>(Kinds("message")), ...);
}

void errors() {
  derive<std::runtime_error, Error>();
  derive<Error, ModelError, UnsupportedModelError, LimitError, ConvergenceError, TraceError>();
  static_assert(std::is_base_of_v<ModelError, UnstableQueueError>);
  are<double>(UnstableQueueError("message", 1.5).load());
}

void laws(const Distribution& law, const Ints& sample, const Reals& shares, Random& random) {
  const Table table{shares, 0, sample, 1, 0.5, 0.5, Tail{0.5, 0.5}};
  are<Reals>(table.weights);
  are<Ints>(table.values, law.sample(1, random));
  are<Int>(table.first, table.period, law.draw(random));
  are<double>(table.decay, table.floor, table.tail->constant, table.tail->ratio);
  are<Distribution>(Distribution(), Distribution(1), Distribution(table), geometric(2), geometric(2, 1),
                    skew_laplace(0.5, 0.5), mittag_leffler(0.5, 1), tabulated(sample, shares),
                    open_ended(0, shares, 1, 1), empirical(sample), moments_only(1, 1, "refusal"));
  are<double>(law.pmf(1), law.cdf(1), law.sf(1), law.ppf(0.5), law.isf(0.5), law.mean(), law.var(),
              law.moment(3), ks_distance(law, sample));
  are<Complex>(law.pgf(Complex()));
  are<Ends>(law.support(), fit_skew_laplace(sample));
  are<std::optional<Tail>>(law.tail());
  are<Table>(law.table());
}

void times(const ContinuousDistribution& law, const ServiceTime& service, const Reals& reals,
           Random& random) {
  are<double>(law.pmf(1), law.cdf(1), law.sf(1), law.ppf(0.5), law.isf(0.5), law.mean(), law.var(),
              law.moment(3));
  are<Estimate>(law.estimate_sf(1), Estimate{0.5, 0.5});
  are<double>(Estimate().value, Estimate().error, service.mean(), service.pdf(1), service.draw(random));
  are<Ends>(law.support());
  const Curve curve = pointwise([](double time) { return time; });
  const GeneralLaw general{curve, curve, 0.5, 0.5, 0.5};
  are<Reals>(law.sample(1, random), general.pdf(reals), general.sf(reals));
  are<double>(general.mean, general.lowest, general.highest);
  are<ServiceTime>(ServiceTime(1), ServiceTime::tabulated(reals, reals),
                   ServiceTime::phase_type(reals, Matrix()), ServiceTime::general(general));
  are<ContinuousDistribution>(service.distribution());
}

// A program's own processes: with the least that it had to write, and with all that it could.
struct Least : SlottedArrivals {
  struct Counts : CountGenerator {
    Int next(Random&) override { return 0; }
  };
  Distribution marginal() const override { return Distribution(); }
  Reals acf(const Ints&) const override { return {}; }
  Reals variance_rate(const Reals&) const override { return {}; }
  std::unique_ptr<CountGenerator> generator(Random&) const override { return std::make_unique<Counts>(); }
  bool is_independent() const override { return true; }
  Dbmap as_dbmap(Int) const override { return Dbmap::on_off(0.5, 2, 2); }
};

struct Most : Least {
  std::unique_ptr<CountGenerator> generator_of_copies(Int, Random&) const override { return nullptr; }
  bool has_finite_memory() const override { return true; }
  DbmapSize dbmap_size() const override { return {0.5, 0.5}; }
  Regeneration regeneration() const override { return {0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5}; }
};

void slotted_arrivals(const Distribution& law, const Ints& counts, const std::vector<Matrix>& blocks,
                      Random& random) {
  const Dar dar(law, 0.5);
  const Dbmap dbmap(blocks);
  const Superposition::Part part{std::make_shared<Most>(), 2};
  const Superposition sum(std::vector<Superposition::Part>{part});
  const Regeneration r = sum.regeneration();
  are<double>(r.rate, r.due, r.due_pairs, r.lag, r.pairs, r.triples, r.surplus_lag, r.doubt);
  are<double>(Least().rate(), dar.beta(), dar.dbmap_size().phases, dar.dbmap_size().blocks);
  are<Reals>(Dar(law, 0.5, {0.5, 0.5}).lags(), dbmap.stationary(), sample_acf(counts, 1));
  are<Int>(dar.order(), dbmap.phases(), sum.parts()[0].copies, dar.generator(random)->next(random));
  are<Ints>(part.source->sample(1, random));
  are<std::vector<Matrix>>(dbmap.blocks());
  are<Source>(on_off(2, law, law), on_off_from_bursts({counts}, 2), trains(dar, law));
}

void continuous_arrivals(const Bmap& process, const Reals& reals, const Ints& lags, Random& random) {
  are<Bmap>(Bmap(Bmap::Blocks()), Bmap::poisson(1), Bmap::poisson(1, Distribution(2)),
            Bmap::mmpp(Matrix(), reals), Bmap::superpose({process}), process.copies(2));
  are<std::map<Int, Matrix>>(process.blocks());
  are<Matrix>(process.generator(), process.counting_probabilities(1, 1)[0]);
  are<Reals>(process.stationary(), process.acf(lags), process.idc(reals), process.sample(1, random));
  BmapGenerator generator(process, random);
  const auto [gap, size] = generator.next(random);
  are<double>(process.rate(), process.batch_rate(), process.mean_batch(), process.interarrival_var(), gap,
              Batch().gap);
  are<Int>(process.phases(), process.largest_batch(), generator.phase(), size, Batch().size);
}

void slotted_queues(const SlottedArrivals& arrivals, const Distribution& law, const Ints& counts,
                    Random& random) {
  const SlottedQueue queue{2, law, 9, std::nullopt};
  queue.check();
  are<Int>(queue.servers);
  are<std::optional<Int>>(queue.capacity, queue.max_removed);
  const SlottedResult r{law, law, law, law, law, 0.5, 0.5, 0.5, Diagnostics()};
  are<Distribution>(queue.service, r.backlog, r.content, r.work, r.waiting, r.delay);
  are<double>(queue.load(law), queue.load(0.5), r.loss_ratio, r.removal_ratio, r.utilization,
              joint_probability(arrivals, queue, r.backlog, 1, 1));
  are<Diagnostics>(r.diagnostics);
  are<SlottedResult>(solve_random_walk(arrivals, queue), solve_matrix_analytic(arrivals, queue),
                     solve_spectral(arrivals, queue), solve_approximate(arrivals, queue),
                     solve_moments(arrivals, queue), solve_moments(Regeneration(), queue),
                     replay(counts, queue, random));
  check_blocks_are_worthwhile(arrivals, queue);
}

void continuous_queues(const Bmap& arrivals, const ServiceTime& service, const Reals& times) {
  const ContinuousQueue queue(arrivals, service, 9);
  are<Bmap>(ContinuousQueue(arrivals, service).arrivals());
  are<ServiceTime>(queue.service());
  are<std::optional<Int>>(queue.capacity());
  const ContinuousResult r{Distribution(), service.distribution(), service.distribution(), 0.5, 0.5,
                           Diagnostics()};
  are<ContinuousResult>(queue.solve());
  are<Distribution>(r.content);
  are<ContinuousDistribution>(r.waiting, r.delay);
  are<double>(queue.load(), r.loss_ratio, r.utilization);
  const TransientLoss loss = queue.transient_loss(times);
  are<Matrix>(loss.expected, loss.intensity, loss.expected_error, loss.intensity_error);
  are<Diagnostics>(r.diagnostics, loss.diagnostics);
  are<BasicMatrix<Complex>>(queue.loss_transform(Complex()));
}

void simulations(const SlottedArrivals& arrivals, const SlottedQueue& slotted,
                 const ContinuousQueue& continuous, Random& random) {
  const SlottedSimulation s = simulate(arrivals, slotted, 1, random);
  const ContinuousSimulation c = simulate(continuous, 1, random);
  are<SlottedResult>(s.result);
  are<ContinuousResult>(c.result);
  const Observations seen = Observations::restore(s.waiting.state());
  are<Observations>(s.backlog, s.content, s.work, s.waiting, s.delay, c.content, c.waiting, c.delay);
  are<Interval>(s.loss_ratio, s.removal_ratio, s.utilization, c.loss_ratio, c.utilization,
                seen.mean_interval(), seen.var_interval(), seen.ppf_interval(0.5), seen.sf_interval(1),
                Interval{0.5, 0.5});
  are<double>(Interval().low, Interval().high);
  are<Distribution>(seen.counts());
  are<ContinuousDistribution>(seen.times());
  are<std::map<std::pair<Int, Int>, double>>(simulate_joint(arrivals, slotted, 1, random));
}

void markov_chains(const Matrix& m, const std::vector<Matrix>& blocks) {
  const chains::MG1Chain mg1(blocks, blocks);
  const chains::GM1Chain gm1(blocks, blocks);
  const chains::QBD qbd(m, m, m, m);
  const chains::Solution solution = qbd.solve();
  are<chains::Solution>(chains::MG1Chain(blocks).solve(), chains::GM1Chain(blocks).solve(),
                        chains::QBD(m, m, m).solve());
  are<std::vector<Matrix>>(mg1.A(), mg1.B(), gm1.A(), gm1.B());
  are<Matrix>(qbd.down(), qbd.local(), qbd.up(), qbd.boundary(), solution.G(), solution.R(), solution.pi());
  are<Reals>(chains::stationary(m), solution.pi_at(1));
  are<Distribution>(solution.level());
  are<Diagnostics>(solution.diagnostics());
}

void measurements(const Ints& counts, const Reals& times) {
  const EmOptions options{2, 0, 12, 0};
  const EmFit<Dbmap> fit = fit_dbmap(counts, options);
  are<Dbmap>(fit.model);
  are<Bmap>(fit_bmap(times, options).model);
  are<double>(fit.log_likelihood);
  are<Reals>(fit.history);
  are<std::uint64_t>(options.seed);
  const Capture capture = read_capture(std::filesystem::path("file"));
  are<Capture>(parse_capture("bytes"), parse_capture("bytes", "name"));
  are<bool>(is_capture("head"));
  are<Ints>(capture.nanoseconds, capture.sizes);
  are<Int>(options.phases, options.restarts, options.iterations, fit.iterations, capture.untimed_packets,
           capture.cut_bytes);
  are<Texts>(capture.warnings);
}

int main() {}
