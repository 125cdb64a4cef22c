# Each e2term has its own nodes and stores nothing. A StatefulSet gives it a name that lasts.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: lyric-e2term
spec:
  replicas: 2
  serviceName: lyric-e2term
  podManagementPolicy: Parallel
  # Replacing a pod drops its nodes, and srsRAN does not reconnect. So the operator deletes each, after `lyric drain`.
  updateStrategy: {type: OnDelete}
  selector:
    matchLabels: &labels {app.kubernetes.io/name: lyric, app.kubernetes.io/component: e2term}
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
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: {matchLabels: *labels}
      containers:
        - name: e2term
          image: lyric
          command: [lyric-e2term]
          envFrom:
            - configMapRef: {name: lyric}
          env:
            - name: LYRIC_E2_NAME
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
            # One address, since SCTP would offer a node every other as a further path. It is e2.advertise too.
            - name: LYRIC_E2_ADDRESS
              valueFrom: {fieldRef: {fieldPath: status.podIP}}
            - {name: LYRIC_BUS_ADVERTISE, value: "tls://$(LYRIC_E2_ADDRESS)"}
            - {name: LYRIC_BUS_CORE, value: "tls://lyric-core"}
          ports:
            - {name: e2, containerPort: 36421, protocol: SCTP}
          volumeMounts:
            - {name: sockets, mountPath: /var/lib/lyric}
            - {name: bus, mountPath: /etc/lyric/bus, readOnly: true}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
            requests: {cpu: "1", memory: 512Mi}
          # These ask only e2term itself, which carries indications and controls while the managers are away.
          readinessProbe:
            exec: &e2term {command: [sh, -c, "lyric status | grep -q '^e2term  *up '"]}
            timeoutSeconds: 30
          livenessProbe: {exec: *e2term, timeoutSeconds: 30, failureThreshold: 6}
      volumes:
        - name: sockets
          emptyDir: {}
        - name: bus
          secret: {secretName: lyric-bus, defaultMode: 288} # 0440
---
apiVersion: v1
kind: Service
metadata:
  name: lyric-e2term
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: lyric, app.kubernetes.io/component: e2term}
---
# Where the nodes connect. Local keeps their source addresses, which the access rules go by.
apiVersion: v1
kind: Service
metadata:
  name: lyric-e2
spec:
  type: LoadBalancer
  externalTrafficPolicy: Local
  selector: {app.kubernetes.io/name: lyric, app.kubernetes.io/component: e2term}
  ports:
    - {name: e2, port: 36421, targetPort: e2, protocol: SCTP}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lyric-e2term
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: lyric, app.kubernetes.io/component: e2term}
