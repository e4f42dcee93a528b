# One coordinator and any number of nodes. deploy/up sets the variables; docs/guides/containers.md lists them.

x-container: &container
  image: ${SLOTMESH_IMAGE:-slotmesh}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  secrets: [key]
  networks: [stations]
  # Until the coordinator is up, Docker would pass each look-up of its name on to the site's resolver.
  dns: [127.0.0.1]
  environment:
    SLOTMESH_KEY_FILE: /run/secrets/key
    # Such a look-up gets no answer, and would be awaited for ten seconds.
    RES_OPTIONS: timeout:1 attempts:1

services:
  coordinator:
    <<: *container
    # Multicast needs compose.multicast.yaml as well.
    command: >-
      coordinator --listen 0.0.0.0:7400 --transport ${SLOTMESH_TRANSPORT:-unicast}
      --out "${SLOTMESH_OUT_INSIDE:-/results}" ${SLOTMESH_ARGS:-}
    # The results are to belong to the owner of their folder.
    user: ${SLOTMESH_USER:?set SLOTMESH_USER to the UID:GID that may write the results}
    # It counts for root alone, who may be writing into another user's folder.
    cap_add: [DAC_OVERRIDE]
    working_dir: /input
    # Where `ctl` finds the run.
    tmpfs: ["/tmp:mode=1777"]
    volumes:
      - type: bind
        source: ${SLOTMESH_INPUT:-../examples}
        target: /input
        read_only: true
      - type: bind
        source: ${SLOTMESH_OUT:?set SLOTMESH_OUT to the absolute path of a folder for the results}
        target: ${SLOTMESH_OUT_INSIDE:-/results}

  node:
    <<: *container
    # Hundreds of containers take minutes to start, and the coordinator may be the last.
    command: node --coordinator coordinator:7400 --count ${SLOTMESH_PER_CONTAINER:-1} --wait 1h

networks:
  stations:
    internal: true

secrets:
  key:
    file: ${SLOTMESH_KEY:?set SLOTMESH_KEY to the absolute path of a key file}
