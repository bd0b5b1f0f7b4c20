# Scaled to 1, this mounts the campaign's volume after the coordinator has ended, so that its files
# can be copied out of the pod spansweep-reader-0.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: spansweep-reader
spec:
  replicas: 0
  serviceName: spansweep-reader
  selector:
    matchLabels:
      app.kubernetes.io/name: spansweep
      app.kubernetes.io/component: reader
  template:
    metadata:
      labels:
        app.kubernetes.io/name: spansweep
        app.kubernetes.io/component: reader
    spec:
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
          image: spansweep
          command: [sh, -c, "trap exit TERM; sleep 2000000000 & wait"]
          resources:
            requests:
              cpu: 100m
              memory: 64Mi
            limits:
              memory: 256Mi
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
