find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.75)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson>=2.13)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3>=3.35)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET GLOBAL zlib)
pkg_check_modules(LZF REQUIRED IMPORTED_TARGET GLOBAL liblzf)
add_compile_definitions(_GNU_SOURCE)

# A layer sees the headers of those that it links and no others, so a wrong include does not build.
function(add_layer name)
  list(TRANSFORM ARGN PREPEND ${name}/)
  add_library(server_${name} STATIC ${ARGN})
  target_include_directories(server_${name} PUBLIC ${name})
endfunction()

function(embed layer name)
  add_custom_command(OUTPUT ${name}.c DEPENDS ${ARGN} embed.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DINPUTS=${ARGN}" -DOUTPUT=${name}.c -DNAME=${name}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)
  target_sources(server_${layer} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}.c)
endfunction()

add_layer(base buffer.c choice.c fault.c flaw.c json_out.c log.c machine.c memory_limit.c number_read.c
               number_write.c powers.c utf8.c)
target_link_libraries(server_base PUBLIC eigenbox::eigenbox Threads::Threads m)

add_layer(formats csv.c csv_dialect.c csv_divide.c csv_layout.c csv_names.c csv_number.c csv_rows.c
                  csv_sample.c csv_write.c detect.c distinct.c foreign.c form.c glb.c glb_file.c
                  gzip.c json_bodies.c json_in.c json_mesh.c json_object.c json_point.c
                  json_points.c json_queries.c json_tree.c las.c lines.c ndjson.c npy.c obj.c off.c
                  pcd.c ply.c ply_header.c point_list.c raw.c reading.c scalar.c stl.c
                  tick_request.c wide_text.c)
target_link_libraries(server_formats PUBLIC server_base PkgConfig::JANSSON
                                     PRIVATE PkgConfig::LZF PkgConfig::ZLIB)

add_layer(storage copy.c sqlite.c sqlite_backup.c sqlite_file.c sqlite_header.c storage.c)
target_link_libraries(server_storage PUBLIC server_base PRIVATE PkgConfig::SQLITE)
if(EIGENBOX_POSTGRES)
  pkg_check_modules(LIBPQ IMPORTED_TARGET libpq>=14)
endif()
if(EIGENBOX_POSTGRES AND LIBPQ_FOUND)
  target_sources(server_storage PRIVATE storage/postgres.c storage/postgres_link.c
                                        storage/postgres_sharing.c)
  embed(storage POSTGRES_FILES ${CMAKE_CURRENT_SOURCE_DIR}/storage/postgres_schema.sql)
  target_compile_definitions(server_storage PRIVATE EIGENBOX_POSTGRES)
  target_link_libraries(server_storage PRIVATE PkgConfig::LIBPQ)
endif()

add_layer(store answers.c body_record.c call.c cluster.c committer.c edit.c feed.c follow.c gate.c
                job.c keeper.c lease.c movers.c name_table.c record.c registry.c replay.c saver.c
                scene_edit.c scene_lease.c scene_log.c scene_replay.c scene_state.c set_state.c
                status.c store.c tenure.c world_load.c)
target_link_libraries(server_store PUBLIC server_base PRIVATE server_storage PkgConfig::ZLIB)

add_layer(routes access.c analysis.c bodies.c context.c frame.c grid.c hulls.c input.c lease_group.c
                 media.c merge.c merge_parts.c merge_sum.c metrics.c name_page.c pages.c points.c
                 points_delete.c reply.c router.c service.c sets.c shape.c shape_json.c summary.c
                 table.c tick_reply.c ticks.c upload.c url.c worlds.c)
target_link_libraries(server_routes PUBLIC server_store PRIVATE server_formats)

file(GLOB pages CONFIGURE_DEPENDS web/*.css web/*.html web/*.js web/*.svg)
embed(routes WEB_FILES ${pages} ${PROJECT_SOURCE_DIR}/api/openapi.json)

add_layer(http exchange.c linger.c listener.c listener_unix.c loop.c mailbox.c probe.c response.c
               server.c spare.c stream.c workers.c)
target_link_libraries(server_http PUBLIC server_routes PRIVATE PkgConfig::MICROHTTPD)

add_executable(eigenbox allocator.c config.c flags.c main.c process.c)
foreach(name malloc calloc realloc aligned_alloc free eb_pages_resize eb_pages_free)
  target_link_options(eigenbox PRIVATE LINKER:--wrap=${name})
endforeach()
target_link_libraries(eigenbox PRIVATE server_http)
set_target_properties(eigenbox PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
