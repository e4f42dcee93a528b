# With compose.yaml: a namespace for real programs in each station. The coordinator needs --ip too.

services:
  node:
    # Any image that has the programs. It gets slotmesh from the host.
    image: ${SLOTMESH_NODE_IMAGE:-slotmesh}
    entrypoint: [/slotmesh]
    command: >-
      node --coordinator coordinator:7400 --count ${SLOTMESH_PER_CONTAINER:-1} --wait 1h
      --ip ${SLOTMESH_NODE_ARGS:-}
    # Docker's system call filter lets a container make namespaces only if it may have SYS_ADMIN. A user
    # other than root never gets that, and is privileged only in the user namespace that it makes.
    user: "65534:65534"
    cap_add: [SYS_ADMIN]
    # Docker's AppArmor profile forbids every mount, also within such a namespace.
    security_opt: ["apparmor:unconfined"]
    # Where `exec` finds the stations.
    tmpfs: ["/tmp:mode=1777"]
    volumes:
      - type: bind
        source: ${SLOTMESH_BINARY:?set SLOTMESH_BINARY to what deploy/binary prints}
        target: /slotmesh
        read_only: true
      - type: bind
        source: ${SLOTMESH_LOGS:?set SLOTMESH_LOGS to a folder that user 65534 may write}
        target: /out/programs
