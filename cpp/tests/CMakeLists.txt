cmake_minimum_required(VERSION 3.18...4.0)
project(burstq_stress LANGUAGES CXX)

find_package(burstq REQUIRED)
find_package(Threads REQUIRED)
add_executable(stress stress.cpp)
target_link_libraries(stress PRIVATE burstq::burstq Threads::Threads)
