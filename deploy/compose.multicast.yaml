# Laid over compose.yaml, this gives SLOTMESH_TRANSPORT=multicast a network that carries it.
# Docker's firewall rules drop multicast on an internal bridge. A macvlan network switches it by itself.

networks:
  stations:
    # Said again, because docker-compose 1.29 replaces the whole definition.
    internal: true
    driver: macvlan
    driver_opts:
      # Frames also go out on the parent, so it must lead nowhere. Given none, Docker makes a dummy.
      parent: ${SLOTMESH_PARENT:-}
