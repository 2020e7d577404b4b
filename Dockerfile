# The base must be Debian 12 or 13, or have their packages.
ARG BASE=debian:12-slim

FROM ${BASE} AS tools
COPY cmake/debian-packages.txt /tmp/
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive xargs -d "\n" -a /tmp/debian-packages.txt \
    apt-get satisfy -y -qq --no-install-recommends patchelf >/dev/null

FROM tools AS build
COPY . /source
RUN cmake -S /source -B /build -G Ninja >/dev/null \
 && cmake --build /build --parallel "$(nproc)" --target covey_programs \
 && /source/docker/bundle /build/covey /opt/covey

FROM ${BASE}
COPY --from=build /opt/covey /opt/covey
ENV PATH=/opt/covey/bin:$PATH
USER 10001:10001
WORKDIR /tmp
ENTRYPOINT ["covey"]
CMD ["--help"]
