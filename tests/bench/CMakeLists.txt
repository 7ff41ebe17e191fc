enable_language(CXX)
find_package(Eigen3 REQUIRED NO_MODULE)

# The peer gets every advantage: this very processor, and fused arithmetic.
add_library(peer_eigen STATIC peer_eigen.cpp)
target_include_directories(peer_eigen PRIVATE ..)
target_link_libraries(peer_eigen PRIVATE Eigen3::Eigen)
target_compile_options(peer_eigen PRIVATE -O3 -march=native -ffp-contract=fast)

add_executable(bench bench.c main.c memory.c mesh.c update.c)
target_link_libraries(bench PRIVATE eigenbox::eigenbox peer_eigen test_client)
set_target_properties(bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
