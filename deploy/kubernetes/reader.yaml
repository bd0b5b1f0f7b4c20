# Mounts the campaign's volume after the coordinator has ended, so that its files can be copied out.
# It is not part of the kustomization; docs/clusters.md shows its use.
apiVersion: v1
kind: Pod
metadata:
  name: spansweep-reader
spec:
  restartPolicy: Never
  automountServiceAccountToken: false
  securityContext:
    runAsNonRoot: true
    runAsUser: 10001
    runAsGroup: 10001
    fsGroup: 10001
    seccompProfile:
      type: RuntimeDefault
    fsGroupChangePolicy: OnRootMismatch
  containers:
    - name: reader
      image: debian:bookworm-slim
      command: [sleep, "3600"]
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities:
          drop: [ALL]
      volumeMounts:
        - { name: campaign, mountPath: /srv/campaign, readOnly: true }
  volumes:
    - name: campaign
      persistentVolumeClaim:
        claimName: spansweep-campaign
