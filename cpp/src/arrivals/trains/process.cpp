// Train arrivals (De Clercq, De Turck, Bruneel and Fiems): each slot starts N trains, and each train sends
// one packet a slot for G slots. The count is the content of a discrete-time queue with infinitely many
// servers, and has the mean E[N] E[G].

#include "burstq/trains.hpp"

#include "arrivals/basics/covariances.hpp"
#include "arrivals/trains/model.hpp"
#include "burstq/dbmap.hpp"
#include "burstq/laws.hpp"
#include "burstq/superposition.hpp"
#include "distributions/deferred.hpp"
#include "support/text.hpp"

namespace burstq {
namespace {

using namespace detail;

class Trains final : public SlottedArrivals {
 public:
  explicit Trains(const std::shared_ptr<const TrainModel>& model)
      : model_(model),
        marginal_(deferred([model] { return train_marginal(*model); }, {model->rate(), model->variance})) {}

  Distribution marginal() const override { return marginal_; }
  Vector acf(const std::vector<Int>& lags) const override {
    return acf_from(covariances(), model_->variance, lags);
  }

  Vector variance_rate(const Vector& windows) const override {
    // Over a long window it does not matter that a train's packets are spread out.
    const Distribution& length = model_->lengths.law();
    const double limit = model_->sessions.mean() * length.var() +
                         model_->sessions.var() * (1 + 2 * model_->repeats()) * length.mean() * length.mean();
    return variance_rate_from(covariances(), model_->variance, limit, windows);
  }

  std::unique_ptr<CountGenerator> generator(Random& random) const override {
    return train_generator(*model_, random);
  }

  bool is_independent() const override { return false; }
  bool has_finite_memory() const override { return model_->is_bounded(); }
  Dbmap as_dbmap(Int most) const override { return train_dbmap(*model_, marginal_, most); }
  DbmapSize dbmap_size() const override { return train_dbmap_size(*model_, marginal_); }
  Regeneration regeneration() const override { return train_regeneration(*model_); }

  std::pair<double, double> count_range() const override {
    const auto [fewest, most] = model_->sessions.support();
    const auto [shortest, longest] = model_->lengths.law().support();
    return {fewest * shortest, most * longest};
  }

  double sustained_count() const override { return count_range().second; }

  /// Copies of trains that start independently are trains with the sum of their sessions.
  std::shared_ptr<const SlottedArrivals> merged_copies(Int copies) const override {
    constexpr double rarest = 1e-300;
    if (model_->beta > 0) return nullptr;
    const Distribution starts =
        Superposition({{std::make_shared<Dar>(model_->sessions, 0), copies}}).marginal();
    std::vector<Int> counts;
    Vector probabilities;
    const auto most = static_cast<Int>(starts.isf(rarest));
    for (auto count = static_cast<Int>(starts.ppf(rarest)); count <= most; ++count) {
      counts.push_back(count);
      probabilities.push_back(starts.pmf(count));
    }
    return trains(Dar(tabulated(counts, probabilities), 0), model_->lengths.law());
  }

 private:
  Covariances covariances() const {
    return [this](Int count) { return train_covariances(*model_, count); };
  }

  std::shared_ptr<const TrainModel> model_;
  Distribution marginal_;
};

}  // namespace

std::shared_ptr<SlottedArrivals> trains(const Dar& sessions, const Distribution& length) {
  const Distribution counts = sessions.marginal();
  if (sessions.order() > 1) {
    throw ModelError(text("sessions is a DAR(", sessions.order(), "). Give a law, or a DAR without lags."));
  }
  if (const double least = counts.support().first; least < 0) {
    throw ModelError(
        text("sessions can be ", least, ". It is a number of new trains: give a law on 0, 1, ..."));
  }
  if (counts.mean() == infinity)
    throw ModelError("sessions has an infinite mean. Give a law with a finite one.");
  const auto model = std::make_shared<const TrainModel>(counts, sessions.beta(), length);
  // Without trains, or with trains of one packet, the sessions are the counts.
  if (counts.mean() == 0 || length.sf(1) == 0) return std::make_shared<Dar>(sessions);
  return std::make_shared<Trains>(model);
}

}  // namespace burstq
