add_compile_definitions(_GNU_SOURCE)
add_compile_options(-ffp-contract=off)

add_library(test_random STATIC support/gallery.c support/random.c support/street.c)
target_include_directories(test_random PUBLIC .)
target_link_libraries(test_random PUBLIC m)

find_package(PkgConfig REQUIRED)
pkg_check_modules(QHULL REQUIRED IMPORTED_TARGET qhull_r)
add_library(test_qhull STATIC support/qhull.c)
target_link_libraries(test_qhull PUBLIC test_random eigenbox::eigenbox PRIVATE PkgConfig::QHULL)

if(EIGENBOX_SERVER)
  pkg_check_modules(CURL REQUIRED IMPORTED_TARGET libcurl>=7.83)
  add_library(test_client STATIC support/child.c support/client.c)
  target_link_libraries(test_client PUBLIC test_random PkgConfig::CURL PkgConfig::JANSSON)
  target_compile_definitions(test_client PUBLIC SERVER_PATH="$<TARGET_FILE:eigenbox>"
                                                SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  add_dependencies(test_client eigenbox)

  add_library(test_samples STATIC support/samples.c)
  target_link_libraries(test_samples PUBLIC test_random server_base
                                     PRIVATE PkgConfig::LZF PkgConfig::ZLIB)
  if(TARGET laszip)
    target_sources(test_samples PRIVATE support/laz_sample.c)
    target_link_libraries(test_samples PRIVATE laszip)
    target_compile_definitions(test_samples PUBLIC EIGENBOX_LAZ)
  endif()

  add_library(test_direct STATIC support/direct.c)
  target_link_libraries(test_direct PUBLIC test_random server_routes)
  add_subdirectory(fuzz)
endif()

if(EIGENBOX_BENCH)
  add_subdirectory(bench)
endif()
if(NOT EIGENBOX_TESTS)
  return()
endif()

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

add_library(test_validate STATIC unit/figure.c unit/form.c unit/form_random.c unit/geometry.c
                                 unit/mirror.c unit/mirror_query.c unit/scene.c unit/simplex.c
                                 unit/story.c unit/travel.c unit/validate.c unit/validate_hull.c)
target_include_directories(test_validate PUBLIC ${PROJECT_SOURCE_DIR}/lib/src)
target_link_libraries(test_validate PUBLIC test_qhull test_support)
foreach(name balance box cancel colliders crowds failed_ticks figure gallery graded grid history hull
             kernels mesh mesh_rays moments orient placed set shape_limits shape_pairs shape_queries
             shape_stories smallest touch tree_walk triangulate world)
  add_check(unit ${name} test_validate)
endforeach()

add_library(test_scarce OBJECT support/scarce.c)
target_link_libraries(test_scarce PUBLIC test_random)
foreach(name malloc calloc realloc aligned_alloc strdup free eb_pages_resize eb_pages_free)
  target_link_options(test_scarce INTERFACE LINKER:--wrap=${name})
endforeach()
foreach(name allocation shells ties turned_bounds)
  add_check(unit ${name} test_scarce test_validate)
endforeach()
add_check(unit allocation_tour test_scarce)

add_library(test_region_check STATIC unit/region_check.c)
target_link_libraries(test_region_check PUBLIC test_validate)
add_check(unit regions test_region_check)
add_check(unit region_kernels test_region_check)
add_check(unit region_failures test_scarce test_region_check)

find_package(Threads REQUIRED)
add_library(test_team STATIC support/team.c)
target_link_libraries(test_team PUBLIC test_support Threads::Threads)

add_library(test_neighbours STATIC unit/neighbours.c)
target_include_directories(test_neighbours PUBLIC ${PROJECT_SOURCE_DIR}/lib/src)
target_link_libraries(test_neighbours PUBLIC test_support)
add_check(unit eigen_batch test_neighbours)
add_check(unit nearest test_neighbours)
add_check(unit normals test_scarce test_neighbours test_team)

foreach(name objects planes)
  add_check(unit ${name} test_scarce test_team)
  target_sources(unit_${name} PRIVATE unit/segment_checks.c)
endforeach()
target_include_directories(unit_planes PRIVATE ${PROJECT_SOURCE_DIR}/lib/src)

foreach(name game_loop library)
  add_executable(example_${name} ${PROJECT_SOURCE_DIR}/api/examples/${name}.c)
  target_link_libraries(example_${name} PRIVATE eigenbox::eigenbox)
endforeach()
add_test(NAME example/library COMMAND example_library)
set_tests_properties(example/library PROPERTIES PASS_REGULAR_EXPRESSION
                     "with a stray point: volume [0-9][0-9]+.*without it: volume 8.00")

if(NOT EIGENBOX_SERVER)
  return()
endif()
add_check(unit machine server_base test_client)
add_check(unit number server_base)
add_check(unit team server_base)
target_include_directories(unit_team PRIVATE ${PROJECT_SOURCE_DIR}/lib/src)
add_check(unit name_table server_store)
add_check(unit waiting server_http)
add_library(test_reader STATIC unit/reader.c)
target_link_libraries(test_reader PUBLIC server_formats test_samples test_support)
foreach(name arrays files flawed_files gltf json_points las tables)
  add_check(unit ${name} test_reader)
endforeach()
add_check(unit reader_memory test_scarce test_reader)
add_check(unit labels test_scarce test_reader)
if(TARGET laszip)
  add_check(unit laz test_reader)
endif()
add_check(unit openapi server_routes test_client)
add_check(unit faults test_scarce test_direct test_client PkgConfig::SQLITE)
add_check(unit tick_saves test_direct test_client PkgConfig::SQLITE)
foreach(name faults tick_saves)
  target_sources(unit_${name} PRIVATE support/faulty_disk.c)
endforeach()

add_library(test_session STATIC http/crowd.c http/database.c http/operator.c http/raw.c
                                http/session.c http/shapes.c)
target_link_libraries(test_session PUBLIC test_client test_samples test_support PkgConfig::SQLITE)
file(GLOB http_tests CONFIGURE_DEPENDS http/test_*.c)
foreach(file ${http_tests})
  string(REGEX REPLACE ".*/test_(.*)\\.c$" "\\1" name ${file})
  add_check(http ${name} test_session)
endforeach()
target_compile_definitions(http_ticks PRIVATE GAME_LOOP_PATH="$<TARGET_FILE:example_game_loop>")
add_dependencies(http_ticks example_game_loop)
