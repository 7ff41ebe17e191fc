add_compile_definitions(_GNU_SOURCE)
add_compile_options(-ffp-contract=off)

add_library(test_random STATIC support/random.c)
target_include_directories(test_random PUBLIC .)
target_link_libraries(test_random PUBLIC m)

if(EIGENBOX_BENCH)
  add_subdirectory(bench)
endif()
if(NOT EIGENBOX_TESTS)
  return()
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)
add_library(test_support STATIC support/model.c support/oracle.c support/runner.c)
target_link_libraries(test_support PUBLIC test_random eigenbox::eigenbox PkgConfig::CHECK)
# Check's assertions lean on an extension that clang calls pedantic.
target_compile_options(test_support PUBLIC
  $<$<C_COMPILER_ID:Clang>:-Wno-gnu-zero-variadic-macro-arguments>)

# One program for each FOLDER/test_NAME.c, linked with the libraries that follow.
function(add_check folder name)
  add_executable(${folder}_${name} ${folder}/test_${name}.c)
  target_link_libraries(${folder}_${name} PRIVATE ${ARGN} test_support)
  add_test(NAME ${folder}/${name} COMMAND ${folder}_${name})
endfunction()

add_library(test_validate STATIC unit/validate.c)
target_include_directories(test_validate PUBLIC ${PROJECT_SOURCE_DIR}/lib/src)
target_link_libraries(test_validate PUBLIC test_support)
foreach(name allocation balance box history kernels moments set)
  add_check(unit ${name} test_validate)
endforeach()
target_link_options(unit_allocation PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc)
