// Scratch memory, and long loops that can be interrupted.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

#include "parallel.hpp"

namespace cosignal::association {

// Memory that starts on a cache line, and is not cleared.
void* allocate(std::size_t bytes);

struct Release {
  void operator()(void* memory) const noexcept;
};

template <class T>
class Buffer {
 public:
  // Makes room for `count` elements. Growing loses the old ones.
  T* hold(std::size_t count) {
    if (count > capacity_) {
      data_.reset(static_cast<T*>(allocate(count * sizeof(T))));
      capacity_ = count;
    }
    return data();
  }

  T* copy(const T* from, std::size_t count) {
    std::copy_n(from, count, hold(count));
    return data();
  }

  [[nodiscard]] T* data() const { return data_.get(); }

 private:
  std::unique_ptr<T, Release> data_;
  std::size_t capacity_ = 0;
};

// Calls body(begin, end) on consecutive pieces of [0, n), with a checkpoint after each.
template <class Body>
void in_pieces(std::size_t n, const Body& body) {
  constexpr std::size_t kPiece = 8192;
  for (std::size_t begin = 0; begin < n; begin += kPiece) {
    const std::size_t end = std::min(begin + kPiece, n);
    body(begin, end);
    checkpoint(2 * (end - begin));
  }
}

}  // namespace cosignal::association
