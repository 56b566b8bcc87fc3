cmake_minimum_required(VERSION 3.18...4.0)
project(burstq_ns3 LANGUAGES CXX)

# ns-3 3.37 does not compile as C++20. A later release may need -DCMAKE_CXX_STANDARD=20.
set(CMAKE_CXX_STANDARD 17 CACHE STRING "C++ standard")

find_package(burstq REQUIRED)
find_package(Threads REQUIRED)
find_package(ns3 REQUIRED)

add_executable(link_loss link_loss.cpp)
target_link_libraries(link_loss PRIVATE burstq::burstq ns3::libcore ns3::libnetwork ns3::libpoint-to-point)
