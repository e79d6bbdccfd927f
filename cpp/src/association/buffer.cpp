#include "association/buffer.hpp"

#include <cstdint>
#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace cosignal::association {
namespace {

constexpr std::align_val_t kCacheLine{64};

// Faulting in fresh 4 kB pages would cost as much as the sort that uses them. NumPy gives the same advice.
void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
  constexpr std::size_t kPage = 4096;
  constexpr std::size_t kHugePage = 512 * kPage;
  if (bytes < kHugePage) return;
  const std::size_t skipped = kPage - reinterpret_cast<std::uintptr_t>(memory) % kPage;
  madvise(static_cast<char*>(memory) + skipped, bytes - skipped, MADV_HUGEPAGE);
#endif
}

}  // namespace

void* allocate(std::size_t bytes) {
  void* memory = ::operator new(bytes, kCacheLine);
  prefer_huge_pages(memory, bytes);
  return memory;
}

void Release::operator()(void* memory) const noexcept { ::operator delete(memory, kCacheLine); }

}  // namespace cosignal::association
