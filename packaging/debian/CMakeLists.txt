# Two Debian packages: eigenbox, the server as a service, and libeigenbox-dev.

# Left out of a plain install, which must not write outside its prefix.
install(FILES eigenbox.service DESTINATION lib/systemd/system COMPONENT service EXCLUDE_FROM_ALL)
# For root alone, since it may hold tokens.
install(FILES eigenbox.default DESTINATION /etc/default RENAME eigenbox
        PERMISSIONS OWNER_READ OWNER_WRITE COMPONENT service EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_CONTACT "Eigenbox <eigenbox@localhost>")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_SOURCE_DIR}/compress.cmake)
set(CPACK_COMPONENTS_ALL library server service)
set(CPACK_COMPONENT_SERVER_GROUP daemon)
set(CPACK_COMPONENT_SERVICE_GROUP daemon)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_DAEMON_PACKAGE_NAME eigenbox)
set(CPACK_DEBIAN_DAEMON_PACKAGE_SECTION science)
set(CPACK_DEBIAN_DAEMON_DESCRIPTION
    "An HTTP service that keeps named point sets on disk while they change, and
finds the collisions of boxes, spheres, capsules, hulls, points and meshes.")
set(CPACK_DEBIAN_DAEMON_PACKAGE_SHLIBDEPS ON)
# The library's own dependency would also accept OpenBLAS's serial build, which has no locks.
set(CPACK_DEBIAN_DAEMON_PACKAGE_DEPENDS "adduser, libopenblas0-pthread")
set(control conffiles postinst postrm prerm)
list(TRANSFORM control PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
set(CPACK_DEBIAN_DAEMON_PACKAGE_CONTROL_EXTRA ${control})

set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libeigenbox-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION
    "The static C library and its headers, with files for CMake and pkg-config.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS "libc6-dev, liblapacke-dev, libopenblas-pthread-dev")

include(CPack)
