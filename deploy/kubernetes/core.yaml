# The managers, db and the API share a directory, and so a pod. There is one: each database has a single writer.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: lyric-core
spec:
  replicas: 1
  serviceName: lyric-core
  selector:
    matchLabels: &labels {app.kubernetes.io/name: lyric, app.kubernetes.io/component: core}
  template:
    metadata:
      labels: *labels
    spec:
      # Or the Services would set LYRIC_API_PORT and LYRIC_E2_PORT, to URLs.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 990
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - &daemon
          name: e2mgr
          image: lyric
          command: [lyric-e2mgr]
          envFrom:
            - configMapRef: {name: lyric}
          volumeMounts:
            - &data {name: data, mountPath: /var/lib/lyric}
            - &bus {name: bus, mountPath: /etc/lyric/bus, readOnly: true}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
            requests: {cpu: 100m, memory: 128Mi}
          # Not by way of the API, whose failure would then restart the others. A start may take minutes to migrate.
          startupProbe: &starting
            exec: &e2mgr {command: [sh, -c, "lyric status | grep -q '^e2mgr  *up '"]}
            periodSeconds: 2
            timeoutSeconds: 30
            failureThreshold: 300
          livenessProbe: {exec: *e2mgr, timeoutSeconds: 30}
        - <<: *daemon
          name: submgr
          command: [lyric-submgr]
          startupProbe:
            <<: *starting
            exec: &submgr {command: [sh, -c, "lyric status | grep -q '^submgr  *up '"]}
          livenessProbe: {exec: *submgr, timeoutSeconds: 30}
        - <<: *daemon
          name: db
          command: [lyric-db]
          startupProbe:
            <<: *starting
            exec: &db {command: [sh, -c, "lyric status | grep -q '^db  *up '"]}
          livenessProbe: {exec: *db, timeoutSeconds: 30}
        - <<: *daemon
          name: api
          command: [lyric-api]
          env:
            - {name: LYRIC_API_ADDRESS, value: 0.0.0.0}
            - {name: LYRIC_API_TOKEN_FILE, value: /etc/lyric/api/tokens}
            - {name: LYRIC_API_TLS_CERTIFICATE, value: /etc/lyric/api/tls.crt}
            - {name: LYRIC_API_TLS_KEY, value: /etc/lyric/api/tls.key}
          volumeMounts:
            - *data
            - *bus
            - {name: api, mountPath: /etc/lyric/api, readOnly: true}
          ports:
            - {name: api, containerPort: 8080}
          # Not /v1/ready: the API is needed most when no e2term is there.
          startupProbe: &api
            httpGet: {path: /v1/health/api, port: api, scheme: HTTPS}
            timeoutSeconds: 10
          livenessProbe: *api
          readinessProbe: *api
      volumes:
        - name: bus
          secret: {secretName: lyric-bus, defaultMode: 288} # 0440
        - name: api
          secret: {secretName: lyric-api, defaultMode: 288}
  volumeClaimTemplates:
    # A block device or a local disk. SQLite's write-ahead log does not work over NFS.
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
# The bus, for e2terms and xApps. One daemon's restart must not hide the others.
apiVersion: v1
kind: Service
metadata:
  name: lyric-core
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: lyric, app.kubernetes.io/component: core}
---
apiVersion: v1
kind: Service
metadata:
  name: lyric-api
spec:
  selector: {app.kubernetes.io/name: lyric, app.kubernetes.io/component: core}
  ports:
    - {name: api, port: 8080, targetPort: api}
