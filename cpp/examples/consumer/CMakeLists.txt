cmake_minimum_required(VERSION 3.18...4.0)
project(burstq_consumer LANGUAGES CXX)

set(BURSTQ_CHECKOUT "" CACHE PATH "A checkout of burstq to build along; empty to use an installed burstq")
option(CONSUMER_OWN_EIGEN "Also use Eigen in this program, with this program's flags" OFF)

if(BURSTQ_CHECKOUT)
  add_subdirectory(${BURSTQ_CHECKOUT} burstq)
else()
  find_package(burstq REQUIRED)
endif()
find_package(Threads REQUIRED)

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE burstq::burstq Threads::Threads)

if(CONSUMER_OWN_EIGEN)
  find_package(Eigen3 REQUIRED NO_MODULE)
  add_executable(own_eigen own_eigen.cpp)
  target_link_libraries(own_eigen PRIVATE burstq::burstq Eigen3::Eigen)
endif()
