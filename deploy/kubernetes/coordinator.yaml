apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: spansweep-campaign
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 10Gi
---
apiVersion: v1
kind: Service
metadata:
  name: spansweep-coordinator
spec:
  # A coordinator that only sends its workers away may end before a probe has seen it.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: spansweep
    app.kubernetes.io/component: coordinator
  ports:
    - name: grpc
      port: 7400
      targetPort: grpc
---
apiVersion: batch/v1
kind: Job
metadata:
  name: spansweep-coordinator
spec:
  # Pods that crash, are evicted or lose their node all count.
  backoffLimit: 20
  # The pod of a dead node stays Terminating. A podFailurePolicy would make the job wait for its end.
  podReplacementPolicy: TerminatingOrFailed
  template:
    metadata:
      labels:
        app.kubernetes.io/name: spansweep
        app.kubernetes.io/component: coordinator
    spec:
      restartPolicy: Never
      # Time to write the tables of what is done.
      terminationGracePeriodSeconds: 120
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
        - name: coordinator
          image: spansweep
          command: [until-final]
          args:
            - run
            - /srv/sweep/sweep.toml
            - --out=/srv/campaign
            - --workers=0
            - --listen=$(POD_IP):7400
            - --advertise=spansweep-coordinator
            - --credentials=/srv/secret/credentials.toml
            - --supervised
          env:
            # It is IPv4 or IPv6, as the cluster is.
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
          ports:
            - name: grpc
              containerPort: 7400
          # Kubernetes' gRPC probes do not speak TLS.
          startupProbe:
            tcpSocket:
              port: grpc
            periodSeconds: 2
            failureThreshold: 300
          # The coordinator rewrites this file every second, until it turns to the tables.
          livenessProbe:
            exec:
              command: [sh, -c, "find /srv/campaign/progress.json -mmin -30 | grep -q ."]
            periodSeconds: 60
            timeoutSeconds: 10
            failureThreshold: 10
          resources:
            requests:
              cpu: 500m
              memory: 1Gi
            limits:
              memory: 2Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: campaign, mountPath: /srv/campaign }
            - { name: sweep, mountPath: /srv/sweep, readOnly: true }
            - { name: secret, mountPath: /srv/secret, readOnly: true }
      volumes:
        - name: campaign
          persistentVolumeClaim:
            claimName: spansweep-campaign
        - name: sweep
          configMap:
            name: spansweep-sweep
        - name: secret
          secret:
            secretName: spansweep-credentials
            defaultMode: 0440
