// What every binding does: make views, allocate the result, release the GIL and call one kernel.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstddef>
#include <initializer_list>
#include <span>
#include <vector>

#include "cosignal/execution.hpp"
#include "cosignal/rows.hpp"

namespace cosignal::binding {

namespace py = pybind11;
using namespace pybind11::literals;

using Shape = std::vector<py::ssize_t>;

// A file's static Topic becomes the submodule _core.<name>, whose stub is _core/<name>.pyi.
struct Topic {
  Topic(const char* name, void (*bind)(py::module_&));
};

// Views of aligned, native float64 whose last axis is contiguous. Anything else is a ValueError that gives `name`.
Input input(const py::array& array, const char* name);
Output output(py::array& array, const char* name = "out");

// The array's shape, less its last `dropped` axes, and then `appended`.
Shape batch_shape(const py::array& array, std::initializer_list<std::size_t> appended = {}, std::size_t dropped = 1);

// All of an array that the binding has just allocated.
template <class T>
std::span<T> elements(py::array_t<T>& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

// Raises KeyboardInterrupt, or whatever a signal's handler raises.
void check_signals();

template <class Kernel>
auto without_gil(std::size_t workers, const Kernel& kernel) {
  const py::gil_scoped_release released;
  return kernel(Execution{workers, check_signals});
}

}  // namespace cosignal::binding
