# A project of a C++ user's, built against the installed package.
cmake_minimum_required(VERSION 3.24)
project(consumer LANGUAGES CXX)

find_package(cosignal REQUIRED)
add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE cosignal::cosignal)
