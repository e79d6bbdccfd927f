#pragma once

#include <cstddef>
#include <memory>
#include <new>

namespace cosignal::synchrony {

// Scratch that starts on a cache line. It is left unset, so the pages that a kernel never needs are never mapped.
class Aligned {
 public:
  explicit Aligned(std::size_t count) : data_(static_cast<double*>(::operator new(count * sizeof(double), kLine))) {}

  [[nodiscard]] double* data() const { return data_.get(); }

  // Room for `count` values and a vector more. An odd number of cache lines keeps rows out of each other's cache sets.
  static constexpr std::size_t stride_for(std::size_t count) { return ((count + 15) / 8 | 1) * 8; }

 private:
  static constexpr std::align_val_t kLine{64};
  struct Release {
    void operator()(double* data) const { ::operator delete(data, kLine); }
  };
  std::unique_ptr<double, Release> data_;
};

}  // namespace cosignal::synchrony
