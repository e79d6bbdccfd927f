#include <string>

#include "binding.hpp"
#include "cosignal/fractal.hpp"

namespace cosignal::binding {
namespace {

// Calls kernel(rows, out, execution) for one value a row.
template <class Kernel>
py::array value_of_each_row(const py::array& x, std::size_t workers, const Kernel& kernel) {
  const Input rows = input(x, "x");
  py::array_t<double> result(batch_shape(x));
  const auto out = elements(result);
  without_gil(workers, [&](const Execution& execution) { kernel(rows, out, execution); });
  return result;
}

py::array curve_length_rows(const py::array& x, std::size_t k_max, std::size_t workers) {
  const Input rows = input(x, "x");
  if (k_max > rows.length()) throw py::value_error("k_max must be at most half the number of samples");
  py::array_t<double> result(batch_shape(x, {k_max}));
  const Output out = output(result);
  without_gil(workers, [&](const Execution& execution) { curve_length(rows, out, execution); });
  return result;
}

py::array higuchi_rows(const py::array& x, std::size_t k_max, std::size_t workers) {
  return value_of_each_row(x, workers, [&](const Input& rows, std::span<double> out, const Execution& execution) {
    higuchi_fd(rows, k_max, out, execution);
  });
}

KatzVariant katz_variant(const std::string& name) {
  if (name == "amplitude") return KatzVariant::kAmplitude;
  if (name == "euclidean") return KatzVariant::kEuclidean;
  if (name == "regularized") return KatzVariant::kRegularized;
  throw py::value_error("unknown variant " + name);
}

py::array katz_rows(const py::array& x, const std::string& variant, double alpha, std::size_t workers) {
  return value_of_each_row(x, workers, [&](const Input& rows, std::span<double> out, const Execution& execution) {
    katz_fd(rows, katz_variant(variant), alpha, out, execution);
  });
}

const Topic kTopic("detection", [](py::module_& topic) {
  topic.def("curve_length", &curve_length_rows, "x"_a, "k_max"_a, "workers"_a);
  topic.def("higuchi_fd", &higuchi_rows, "x"_a, "k_max"_a, "workers"_a);
  topic.def("katz_fd", &katz_rows, "x"_a, "variant"_a, "alpha"_a, "workers"_a);
});

}  // namespace
}  // namespace cosignal::binding
