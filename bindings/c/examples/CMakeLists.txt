cmake_minimum_required(VERSION 3.16)
project(examples C)

find_package(polmat 0.1 REQUIRED)

add_executable(shared nullspace.c)
target_link_libraries(shared PRIVATE polmat::polmat)

add_executable(static nullspace.c)
target_link_libraries(static PRIVATE polmat::static)

add_executable(kernels kernels.c)
target_link_libraries(kernels PRIVATE polmat::polmat)
