# shellcheck shell=bash
# Source this to keep Buildah's images in the folder $scratch, apart from the machine's.

export ENGINE=buildah BUILDAH_ISOLATION=chroot CONTAINERS_STORAGE_CONF=${scratch:?}/storage.conf
printf '[storage]\ndriver = "vfs"\ngraphroot = "%s/images"\nrunroot = "%s/run"\n' "$scratch" "$scratch" \
  >"$CONTAINERS_STORAGE_CONF"
