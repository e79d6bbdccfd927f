// How a kernel runs: on how many threads, with which instructions, and how it is stopped.
#pragma once

#include <cstddef>
#include <functional>
#include <string_view>
#include <vector>

namespace cosignal {

struct Execution {
  // The most threads to use. A result is the same to the bit for any number.
  std::size_t workers = 1;
  // Called on the calling thread about every 50 ms. What it throws stops the kernel and reaches the caller.
  std::function<void()> poll = nullptr;
};

// The vector paths that this build has and this CPU runs, slowest first.
std::vector<std::string_view> available_simd();

// The path in use: the fastest, unless the environment variable COSIGNAL_SIMD names another.
std::string_view active_simd();

// Switches the path, so that tests can run on each. No kernel may be running.
void use_simd(std::string_view name);

}  // namespace cosignal
