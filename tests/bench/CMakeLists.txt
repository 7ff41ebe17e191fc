enable_language(CXX)
find_package(Eigen3 REQUIRED NO_MODULE)
pkg_check_modules(BULLET REQUIRED IMPORTED_TARGET bullet)
set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE ON)
find_package(CGAL REQUIRED)
find_package(fcl REQUIRED)
find_library(EMBREE_LIBRARY NAMES embree4 embree3 REQUIRED)

# The peers get every advantage: this very processor, and fused arithmetic.
add_library(bench_peers STATIC peer_bullet.cpp peer_bullet_mesh.cpp peer_cgal.cpp peer_eigen.cpp
                               peer_embree.cpp peer_fcl.cpp peer_nanoflann.cpp peer_read.c
                               peer_scan.c)
target_include_directories(bench_peers PRIVATE ..)
target_link_libraries(bench_peers PRIVATE CGAL::CGAL Eigen3::Eigen PkgConfig::BULLET fcl
                                          ${EMBREE_LIBRARY} eigenbox::eigenbox)
target_compile_definitions(bench_peers PRIVATE CGAL_EIGEN3_ENABLED)
target_compile_options(bench_peers PRIVATE -O3 -march=native -ffp-contract=fast)
set_source_files_properties(peer_scan.c PROPERTIES COMPILE_OPTIONS -ffast-math)
# Eigen would align its types for AVX, and they must have the layout that they have in libfcl.
set_source_files_properties(peer_fcl.cpp PROPERTIES COMPILE_DEFINITIONS EIGEN_MAX_ALIGN_BYTES=16)

add_executable(bench bench.c capsules.c churn.c contest.c files.c footprint.c growth.c holes.c
                     hulls.c incremental.c latency.c level.c load.c main.c matches.c mesh.c models.c
                     neighbours.c paper.c plot.c program.c race.c regions.c remote.c scan.c scenes.c
                     shapes.c shots.c smallest.c street.c subject.c ticks.c update.c upload.c)
target_link_libraries(bench PRIVATE bench_peers server_formats test_client test_qhull test_samples
                                    PkgConfig::SQLITE)
set_target_properties(bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
