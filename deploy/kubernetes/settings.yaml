# The settings of every daemon. A pod reads them when it starts.
apiVersion: v1
kind: ConfigMap
metadata:
  name: lyric
data:
  LYRIC_E2_TRANSPORT: kernel
  LYRIC_BUS_LISTEN: tls://0.0.0.0
  LYRIC_BUS_CERTIFICATE: /etc/lyric/bus/bus.pem
  LYRIC_BUS_KEY: /etc/lyric/bus/bus.key
  LYRIC_BUS_CA: /etc/lyric/bus/ca.pem
  LYRIC_BUS_XAPP_CA: /etc/lyric/bus/xapp-ca.pem
  LYRIC_LOG_FORMAT: json
