find_package(BLAS REQUIRED)
find_path(CBLAS_INCLUDE_DIR cblas.h PATH_SUFFIXES openblas REQUIRED)
find_path(LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas lapacke REQUIRED)
find_library(LAPACKE_LIBRARY NAMES lapacke openblas REQUIRED)
# Targets and not paths, so that an installed package finds these anew on its user's machine.
add_library(eigenbox::lapacke UNKNOWN IMPORTED)
set_target_properties(eigenbox::lapacke PROPERTIES IMPORTED_LOCATION ${LAPACKE_LIBRARY})

# simd/vector.c has no portable form, so only add_kernels compiles it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
list(FILTER sources EXCLUDE REGEX "/simd/vector\\.c$")
add_library(eigenbox_lib ${sources})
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

# Packing 3-vectors in pairs slows the narrow phase: a wide load stalls on the narrow stores before it.
file(GLOB narrow_phase CONFIGURE_DEPENDS src/collide/*.c src/world/queries/*.c)
set_source_files_properties(${narrow_phase} PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)

# Compiles the kernels once more, with the flags of one instruction set.
function(add_kernels name)
  add_library(${name} OBJECT src/simd/bands.c src/simd/body_batch.c src/simd/eigen_batch.c
                             src/simd/extremes.c src/simd/lane_tests.c src/simd/neighbours.c
                             src/simd/parts.c src/simd/regions.c src/simd/vector.c src/simd/walks.c)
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
