# Debian 13. For Debian 12, add --build-arg BASE=debian:bookworm-slim.
ARG BASE=debian:trixie-slim

FROM ${BASE} AS build
WORKDIR /source
# The tools come first, so that a change of the source does not fetch them again.
COPY run .
RUN ./run install && ./run install libpq-dev
COPY . .
RUN ./run build && strip build/eigenbox

FROM ${BASE}
# The pattern finds libmicrohttpd under both its names, since Debian 13 has added "t64" to it, and
# LASzip where there is one: Debian 12 has none.
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        libjansson4 liblapacke liblzf1 libopenblas0-pthread libpq5 libsqlite3-0 zlib1g \
        '?name("^(libmicrohttpd12(t64)?|liblaszip8(t64)?)$")' \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 eigenbox \
    && useradd --uid 10001 --gid 10001 --no-log-init --home-dir /data --shell /usr/sbin/nologin \
        eigenbox \
    && install -d -m 700 -o eigenbox -g eigenbox /data
COPY --from=build /source/build/eigenbox /usr/local/bin/eigenbox
# By number, so that an orchestrator can tell that it is not root.
USER 10001:10001
# Fails the build if a library is missing above.
RUN eigenbox --version

# Variables and not flags, so that the health check sees them too.
ENV EIGENBOX_LISTEN=0.0.0.0:8080 EIGENBOX_DB=/data/eigenbox.db
WORKDIR /data
VOLUME /data
EXPOSE 8080
# The server answers only once it has loaded the database.
HEALTHCHECK --interval=10s --timeout=5s --start-period=5m CMD ["eigenbox", "--health-check"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["eigenbox"]
