// A stable sort of doubles, with or without their indices, whose time is linear in their number.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "cosignal/summary.hpp"

namespace cosignal {

inline constexpr std::size_t kLongestSort = 0x7FFF'FFFF;

// Keeps its scratch between calls, so make one for each thread.
// Both calls return the range of x. If that is not finite, they leave the samples in their given order.
class Sorter {
 public:
  Sorter();
  Sorter(Sorter&& other) noexcept;
  Sorter& operator=(Sorter&& other) noexcept;
  ~Sorter();

  // Writes x in ascending order. `sorted` may be x itself.
  Range sort(std::span<const double> x, std::span<double> sorted);

  // Also writes where each value came from: sorted[i] is x[order[i]]. Equal values keep their order.
  Range argsort(std::span<const double> x, std::span<double> sorted, std::span<std::uint32_t> order);

  struct Scratch;

 private:
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace cosignal
