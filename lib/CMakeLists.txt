find_package(BLAS REQUIRED)
find_path(CBLAS_INCLUDE_DIR cblas.h PATH_SUFFIXES openblas REQUIRED)
find_path(LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas lapacke REQUIRED)
find_library(LAPACKE_LIBRARY NAMES lapacke openblas REQUIRED)
# Targets and not paths, so that an installed package finds these anew on its user's machine.
add_library(eigenbox::lapacke UNKNOWN IMPORTED)
set_target_properties(eigenbox::lapacke PROPERTIES IMPORTED_LOCATION ${LAPACKE_LIBRARY})

add_library(eigenbox_lib
  src/base/array.c
  src/base/base.c
  src/base/links.c
  src/base/pages.c
  src/base/vector3.c
  src/box/box.c
  src/box/calipers.c
  src/box/extents.c
  src/box/fit.c
  src/box/gauge.c
  src/box/grid_extents.c
  src/box/outline.c
  src/box/sample.c
  src/box/search.c
  src/box/shape.c
  src/box/support.c
  src/box/support_turn.c
  src/box/tightest.c
  src/box/turn.c
  src/hull/beyond.c
  src/hull/exact.c
  src/hull/facets.c
  src/hull/hull.c
  src/hull/hull_copy.c
  src/hull/hull_moments.c
  src/hull/integral.c
  src/hull/locate.c
  src/hull/orient.c
  src/hull/polygon.c
  src/hull/quickhull.c
  src/hull/raise.c
  src/hull/repair.c
  src/hull/span.c
  src/mesh/bounds_tree.c
  src/mesh/closed.c
  src/mesh/containment.c
  src/mesh/mesh.c
  src/mesh/nesting.c
  src/mesh/precision.c
  src/mesh/weld.c
  src/mesh/winding.c
  src/points/cell_table.c
  src/points/grid.c
  src/points/id_index.c
  src/points/id_list.c
  src/points/ledger.c
  src/points/set.c
  src/points/set_edit.c
  src/points/set_find.c
  src/points/set_grid.c
  src/points/set_sample.c
  src/points/split.c
  src/points/tree.c
  src/points/tree_build.c
  src/points/tree_extremes.c
  src/points/tree_search.c
  src/points/turned_bounds.c
  src/simd/extremes.c
  src/simd/scalar.c
  src/simd/select.c
  src/simd/squad.c
  src/simd/walks.c
  src/stats/batch.c
  src/stats/components.c
  src/stats/eigen.c
  src/stats/graded.c
  src/stats/moments.c
  src/stats/sums.c
  src/world/bodies.c
  src/world/buckets.c
  src/world/bvh.c
  src/world/compact.c
  src/world/contacts.c
  src/world/curve.c
  src/world/forest.c
  src/world/frame_index.c
  src/world/history.c
  src/world/inquiry.c
  src/world/merged_ties.c
  src/world/muster.c
  src/world/past.c
  src/world/placed.c
  src/world/planner.c
  src/world/query.c
  src/world/question.c
  src/world/refit.c
  src/world/relation.c
  src/world/shape.c
  src/world/sightings.c
  src/world/slot_map.c
  src/world/snapshot.c
  src/world/solid.c
  src/world/tick.c
  src/world/track.c
  src/world/world.c)
add_library(eigenbox::eigenbox ALIAS eigenbox_lib)
set_target_properties(eigenbox_lib PROPERTIES
  OUTPUT_NAME eigenbox EXPORT_NAME eigenbox POSITION_INDEPENDENT_CODE ON
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(eigenbox_lib
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE src)
target_include_directories(eigenbox_lib SYSTEM PRIVATE ${CBLAS_INCLUDE_DIR} ${LAPACKE_INCLUDE_DIR})
target_link_libraries(eigenbox_lib PRIVATE eigenbox::lapacke BLAS::BLAS m)
target_compile_definitions(eigenbox_lib PRIVATE EB_VERSION="${PROJECT_VERSION}")
set_source_files_properties(src/base/pages.c PROPERTIES COMPILE_DEFINITIONS _GNU_SOURCE)

# Double-double arithmetic, and searches that equal scans, need each operation rounded as written.
set(exact_arithmetic -fno-fast-math -ffp-contract=off -fno-math-errno)
target_compile_options(eigenbox_lib PRIVATE ${exact_arithmetic} -fno-semantic-interposition)

function(add_kernels name)
  add_library(${name} OBJECT src/simd/extremes.c src/simd/squad.c src/simd/vector.c
                             src/simd/walks.c)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${name} PRIVATE include src)
  target_compile_options(${name} PRIVATE ${exact_arithmetic} ${ARGN})
  target_sources(eigenbox_lib PRIVATE $<TARGET_OBJECTS:${name}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  add_kernels(eigenbox_avx2 -DEB_LANES_AVX2 -mavx2 -mfma)
  add_kernels(eigenbox_avx512 -DEB_LANES_AVX512 -mavx2 -mfma -mavx512f)
  target_compile_definitions(eigenbox_lib PRIVATE EB_X86_KERNELS)
endif()
