# The Supervisor builds this in the folder that deploy/make-addon.sh makes.
FROM debian:trixie-slim

COPY . /usr/src/edge-asr
RUN sh /usr/src/edge-asr/deploy/install.sh --image

# It stays root, since only root can read the options.
CMD ["/opt/edge-asr-serve/bin/python", "-I", "/usr/src/edge-asr/start.py", "--root", "/", \
     "--supervisor", "http://supervisor", "--uri", "tcp://0.0.0.0:10300"]
