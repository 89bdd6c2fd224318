# `edge-asr serve`, built from this checkout. docs/deploying.md has the steps.
FROM debian:trixie-slim

COPY . /usr/src/edge-asr
RUN sh /usr/src/edge-asr/deploy/install.sh --image
RUN useradd --uid 10300 --home-dir /data edge-asr && install -d -o edge-asr /data

ENV PATH=/opt/edge-asr-serve/bin:$PATH
USER 10300
WORKDIR /data
EXPOSE 10300
# These are the container's interfaces. `docker run -p` decides who can reach them.
ENTRYPOINT ["edge-asr", "serve", "--uri", "tcp://0.0.0.0:10300"]
CMD ["--help"]
