// A small test harness. Every TEST runs once on each vector path.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace check {

struct Test {
  Test(const char* name, void (*body)());
};

void expect(bool holds, const char* text, const char* file, int line);
void expect_near(double actual, double expected, double tolerance, const char* text, const char* file, int line);

template <class Error, class Body>
bool throws(const Body& body) {
  try {
    body();
  } catch (const Error&) {
    return true;
  }
  return false;
}

// Standard normal samples.
std::vector<double> noise(std::size_t length, std::uint64_t seed);

}  // namespace check

#define TEST(name)                                   \
  static void name();                                \
  static const check::Test name##_test(#name, name); \
  static void name()

#define CHECK(...) check::expect((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
#define CHECK_NEAR(actual, expected, tolerance) \
  check::expect_near((actual), (expected), (tolerance), #actual, __FILE__, __LINE__)
#define CHECK_THROWS(Error, ...) \
  check::expect(check::throws<Error>([&] { __VA_ARGS__; }), #__VA_ARGS__ " throws " #Error, __FILE__, __LINE__)
