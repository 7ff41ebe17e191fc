# What `cmake --install` installs, in the components "library" and "server". No installed file names
# the prefix, so it may be chosen at install time and the tree may be moved.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

get_target_property(library_type eigenbox_lib TYPE)
string(COMPARE EQUAL ${library_type} STATIC_LIBRARY is_static)

function(install_library)
  install(TARGETS eigenbox_lib EXPORT eigenbox-targets COMPONENT library
          INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/lib/include/ TYPE INCLUDE COMPONENT library)
endfunction()

function(install_cmake_package)
  set(folder ${CMAKE_INSTALL_LIBDIR}/cmake/eigenbox)
  set(config ${CMAKE_CURRENT_BINARY_DIR}/eigenbox-config)
  configure_file(eigenbox-config.cmake.in ${config}.cmake @ONLY)
  write_basic_package_version_file(${config}-version.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES ${config}.cmake ${config}-version.cmake DESTINATION ${folder} COMPONENT library)
  install(EXPORT eigenbox-targets NAMESPACE eigenbox:: DESTINATION ${folder} COMPONENT library)
endfunction()

# Turns the paths of libraries into one string of -L and -l flags.
function(link_flags result)
  set(flags)
  foreach(library IN LISTS ARGN)
    if(library MATCHES "^(.+)/lib([^/]+)\\.(so|a)$")
      if(NOT CMAKE_MATCH_1 IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
        list(APPEND flags -L${CMAKE_MATCH_1})
      endif()
      set(library -l${CMAKE_MATCH_2})
    endif()
    list(APPEND flags ${library})
  endforeach()
  list(JOIN flags " " flags)
  set(${result} "${flags}" PARENT_SCOPE)
endfunction()

function(install_pkg_config)
  find_package(BLAS REQUIRED QUIET)
  link_flags(dependencies ${LAPACKE_LIBRARY} ${BLAS_LIBRARIES} -lm)
  # With no shared library to bring them along, a plain `pkg-config --libs` must name them.
  if(is_static)
    set(public_libraries " ${dependencies}")
  else()
    set(private_libraries " ${dependencies}")
  endif()
  file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(eigenbox.pc.in eigenbox.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/eigenbox.pc
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT library)
endfunction()

function(install_server)
  install(TARGETS eigenbox COMPONENT server)
  configure_file(eigenbox.1.in eigenbox.1 @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/eigenbox.1
          DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT server)
  install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC COMPONENT server)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/api ${PROJECT_SOURCE_DIR}/docs TYPE DOC COMPONENT server
          PATTERN __pycache__ EXCLUDE)
endfunction()

install_library()
install_cmake_package()
install_pkg_config()
if(NOT EIGENBOX_SERVER)
  return()
endif()

install_server()
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(debian)
endif()
if(EIGENBOX_TESTS)
  add_test(NAME package/manual COMMAND ${PROJECT_SOURCE_DIR}/tests/package/manual
                                       $<TARGET_FILE:eigenbox> eigenbox.1)
  # Compiled here too, so that the warnings and the linters reach it.
  add_library(package_consumer OBJECT ${PROJECT_SOURCE_DIR}/tests/package/consumer/main.c)
  target_link_libraries(package_consumer PRIVATE eigenbox::eigenbox)
endif()
