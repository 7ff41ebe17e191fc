find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.75)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson>=2.13)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3>=3.35)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET GLOBAL zlib)
pkg_check_modules(LZF REQUIRED IMPORTED_TARGET GLOBAL liblzf)
add_compile_definitions(_GNU_SOURCE)

# A layer sees the headers of those that it links and no others, so a wrong include does not build.
# It has every source in its folder, except those for PostgreSQL and LAZ, which are optional.
function(add_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.c)
  list(FILTER sources EXCLUDE REGEX "/(postgres|laz)[^/]*$")
  add_library(server_${name} STATIC ${sources})
  target_include_directories(server_${name} PUBLIC ${name})
endfunction()

function(embed layer name)
  add_custom_command(OUTPUT ${name}.c DEPENDS ${ARGN} embed.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DINPUTS=${ARGN}" -DOUTPUT=${name}.c -DNAME=${name}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)
  target_sources(server_${layer} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
endfunction()

add_layer(base)
target_link_libraries(server_base PUBLIC eigenbox::eigenbox Threads::Threads m)
target_include_directories(server_base PRIVATE ${PROJECT_SOURCE_DIR}/lib/src) # for its pages

add_layer(formats)
target_link_libraries(server_formats PUBLIC server_base PkgConfig::JANSSON
                                     PRIVATE PkgConfig::LZF PkgConfig::ZLIB)
if(EIGENBOX_LAZ)
  find_path(LASZIP_INCLUDE_DIR laszip/laszip_api.h)
  find_library(LASZIP_LIBRARY laszip)
endif()
if(EIGENBOX_LAZ AND LASZIP_INCLUDE_DIR AND LASZIP_LIBRARY)
  add_library(laszip UNKNOWN IMPORTED GLOBAL)
  set_target_properties(laszip PROPERTIES IMPORTED_LOCATION ${LASZIP_LIBRARY}
                                          INTERFACE_INCLUDE_DIRECTORIES ${LASZIP_INCLUDE_DIR})
  target_sources(server_formats PRIVATE formats/cloud/laz.c formats/cloud/laz_child.c
                                        formats/cloud/laz_spawn.c)
  target_link_libraries(server_formats PRIVATE laszip)
else()
  target_sources(server_formats PRIVATE formats/cloud/laz_absent.c)
endif()

add_layer(storage)
target_link_libraries(server_storage PUBLIC server_base PRIVATE PkgConfig::SQLITE)
if(EIGENBOX_POSTGRES)
  pkg_check_modules(LIBPQ IMPORTED_TARGET libpq>=14)
endif()
if(EIGENBOX_POSTGRES AND LIBPQ_FOUND)
  file(GLOB postgres_sources CONFIGURE_DEPENDS storage/postgres/*.c)
  file(GLOB postgres_scripts CONFIGURE_DEPENDS storage/postgres/*.sql)
  target_sources(server_storage PRIVATE ${postgres_sources})
  embed(storage POSTGRES_FILES ${postgres_scripts})
  target_compile_definitions(server_storage PRIVATE EIGENBOX_POSTGRES)
  target_link_libraries(server_storage PRIVATE PkgConfig::LIBPQ)
endif()

add_layer(store)
target_link_libraries(server_store PUBLIC server_base PRIVATE server_storage PkgConfig::ZLIB)

add_layer(routes)
target_link_libraries(server_routes PUBLIC server_store PRIVATE server_formats)

file(GLOB pages CONFIGURE_DEPENDS web/*.css web/*.html web/*.js web/*.svg)
embed(routes WEB_FILES ${pages} ${PROJECT_SOURCE_DIR}/api/openapi.json)

add_layer(http)
target_link_libraries(server_http PUBLIC server_routes PRIVATE PkgConfig::MICROHTTPD)

add_executable(eigenbox allocator.c config.c flags.c main.c process.c)
foreach(name malloc calloc realloc aligned_alloc free eb_pages_resize eb_pages_free)
  target_link_options(eigenbox PRIVATE LINKER:--wrap=${name})
endforeach()
target_link_libraries(eigenbox PRIVATE server_http)
set_target_properties(eigenbox PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
