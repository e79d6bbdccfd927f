// The view that every kernel takes: a batch of signals, each contiguous in time.
#pragma once

#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace cosignal {

// One batch axis. The stride counts elements; 0 repeats a row, as broadcasting does.
struct Axis {
  std::size_t extent;
  std::ptrdiff_t stride;
};

// Rows of equal length, numbered in C order over any number of batch axes. It owns no samples.
template <class T>
class Rows {
 public:
  // Rows that lie end to end.
  Rows(T* data, std::size_t count, std::size_t length)
      : data_(data), count_(count), length_(length), stride_(static_cast<std::ptrdiff_t>(length)) {}

  // A single row.
  explicit Rows(std::span<T> row) : Rows(row.data(), 1, row.size()) {}

  Rows(T* data, std::vector<Axis> axes, std::size_t length) : data_(data), length_(length) {
    for (const Axis& axis : axes) count_ *= axis.extent;
    if (axes.empty()) return;
    stride_ = axes.front().stride;
    axes.erase(axes.begin());
    inner_ = std::move(axes);
  }

  // A writable view also serves as a read-only one.
  template <class Writable>
    requires(std::is_same_v<const Writable, T> && !std::is_const_v<Writable>)
  Rows(const Rows<Writable>& other)
      : data_(other.data_),
        count_(other.count_),
        length_(other.length_),
        stride_(other.stride_),
        inner_(other.inner_) {}

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t length() const { return length_; }

  std::span<T> operator[](std::size_t row) const {
    std::ptrdiff_t offset = 0;
    for (auto axis = inner_.rbegin(); axis != inner_.rend(); ++axis) {
      offset += static_cast<std::ptrdiff_t>(row % axis->extent) * axis->stride;
      row /= axis->extent;
    }
    return {data_ + offset + static_cast<std::ptrdiff_t>(row) * stride_, length_};
  }

 private:
  template <class>
  friend class Rows;

  T* data_;
  std::size_t count_ = 1;
  std::size_t length_;
  std::ptrdiff_t stride_ = 0;  // of the outermost batch axis
  std::vector<Axis> inner_;    // the other batch axes
};

using Input = Rows<const double>;
using Output = Rows<double>;

}  // namespace cosignal
