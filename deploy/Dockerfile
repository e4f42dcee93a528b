# deploy/image builds this, in a folder that holds the static binary and nothing else.
FROM scratch
COPY slotmesh /slotmesh
USER 65534:65534
ENTRYPOINT ["/slotmesh"]
