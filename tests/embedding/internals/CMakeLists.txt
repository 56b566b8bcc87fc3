cmake_minimum_required(VERSION 3.18...4.0)
project(burstq_internals LANGUAGES CXX)

find_package(burstq REQUIRED)
add_executable(sizing sizing.cpp)
target_include_directories(sizing PRIVATE ../../../cpp/src)
target_link_libraries(sizing PRIVATE burstq::burstq)
