#include "burstq/distribution.hpp"

#include <pybind11/complex.h>

#include <algorithm>
#include <cmath>

#include "bindings.hpp"

namespace burstq::bindings {
namespace {

using TailPair = std::optional<std::pair<double, double>>;

/// Extends a function on the integers to the real line, as a step function with the given ends.
auto stepwise(double (Distribution::*function)(Int) const, double far_left, double far_right) {
  return [=](const Distribution& law, const Array<double>& points) {
    return map_array(points, [&](double x) {
      if (std::isinf(x)) return x < 0 ? far_left : far_right;
      return (law.*function)(static_cast<Int>(std::floor(std::clamp(x, -0x1p62, 0x1p62))));
    });
  };
}

auto elementwise(double (Distribution::*function)(double) const) {
  return [=](const Distribution& law, const Array<double>& points) {
    return map_array(points, [&](double q) { return (law.*function)(q); });
  };
}

Array<double> pmf(const Distribution& law, const Array<double>& points) {
  return map_array(points, [&](double x) {
    return x == std::floor(x) && std::abs(x) < 0x1p62 ? law.pmf(static_cast<Int>(x)) : 0.0;
  });
}

Array<std::complex<double>> pgf(const Distribution& law, const Array<std::complex<double>>& points) {
  auto values = to_vector(points);
  without_gil([&] {
    for (auto& value : values) value = law.pgf(value);
  });
  return to_array(std::move(values));
}

TailPair to_pair(const std::optional<Tail>& tail) {
  return tail ? TailPair({tail->constant, tail->ratio}) : std::nullopt;
}

py::tuple save(const Distribution& law) {
  const Table& table = *without_gil([&] { return &law.table(); });
  return py::make_tuple(to_array(table.weights), table.first, to_array(table.values), table.period,
                        table.decay, table.floor, to_pair(table.tail));
}

Distribution restore(const py::tuple& state) {
  const auto [weights, first, values, period, decay, floor, tail] =
      state.cast<std::tuple<Array<double>, Int, Array<Int>, Int, double, double, TailPair>>();
  Table table{to_vector(weights), first, to_vector(values), period, decay, floor, std::nullopt};
  if (tail) table.tail = Tail{tail->first, tail->second};
  return Distribution(std::move(table));
}

}  // namespace

void bind_distribution(py::module_ module) {
  module.attr("largest_count") = largest_count;
  // Any question may start deferred work, or wait for another thread's, so none holds the GIL.
  py::class_<Distribution>(module, "Distribution")
      .def("pmf", pmf)
      .def("cdf", stepwise(&Distribution::cdf, 0, 1))
      .def("sf", stepwise(&Distribution::sf, 1, 0))
      .def("ppf", elementwise(&Distribution::ppf))
      .def("isf", elementwise(&Distribution::isf))
      .def("pgf", pgf)
      .def("mean", &Distribution::mean, WithoutGil())
      .def("var", &Distribution::var, WithoutGil())
      .def("moment", &Distribution::moment, WithoutGil())
      .def("support", &Distribution::support, WithoutGil())
      .def(
          "tail", [](const Distribution& law) { return to_pair(law.tail()); }, WithoutGil())
      .def("sample",
           [](const Distribution& law, Int size, std::uint64_t seed) {
             Random random(seed);
             return to_array(without_gil([&] { return law.sample(size, random); }));
           })
      .def(py::pickle(&save, &restore));
}

}  // namespace burstq::bindings
