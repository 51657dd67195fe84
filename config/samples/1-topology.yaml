# An imaginary carrier between twelve real cities. Delays are those of fibre
# that runs about one and a half times the straight distance.
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata:
  name: backbone
spec:
  routing:
    admission: Profile # with Capacity, the archive starves two later requests
    algorithm: Auto
  profiles: [weekday]
  nodes:
    - {name: ams, latitude: 52.37, longitude: 4.90} # Amsterdam
    - {name: ber, latitude: 52.52, longitude: 13.40} # Berlin
    - {name: fra, latitude: 50.11, longitude: 8.68} # Frankfurt
    - {name: lon, latitude: 51.51, longitude: -0.13} # London
    - {name: mad, latitude: 40.42, longitude: -3.70} # Madrid
    - {name: mil, latitude: 45.46, longitude: 9.19} # Milan
    - {name: mrs, latitude: 43.30, longitude: 5.37} # Marseille
    - {name: par, latitude: 48.86, longitude: 2.35} # Paris
    - {name: sto, latitude: 59.33, longitude: 18.07} # Stockholm
    - {name: vie, latitude: 48.21, longitude: 16.37} # Vienna
    - {name: waw, latitude: 52.23, longitude: 21.01} # Warsaw
    - {name: zrh, latitude: 47.38, longitude: 8.54} # Zurich
  links:
    # The western core. SRLG 101 is a duct into Frankfurt that two links share.
    - {name: lon-ams, from: lon, to: ams, capacity: 100G, delay: 2.7ms, colors: [subsea]}
    - {name: lon-par, from: lon, to: par, capacity: 100G, delay: 2.6ms, colors: [subsea]}
    - {name: ams-par, from: ams, to: par, capacity: 100G, delay: 3.2ms}
    - {name: ams-fra, from: ams, to: fra, capacity: 200G, delay: 2.7ms, srlgs: [101]}
    - {name: par-fra, from: par, to: fra, capacity: 200G, delay: 3.7ms, srlgs: [101]}
    # The south. SRLG 102 is the route that two links follow out of Paris.
    - {name: par-mad, from: par, to: mad, capacity: 40G, delay: 7.9ms}
    - {name: par-mrs, from: par, to: mrs, capacity: 100G, delay: 5ms, srlgs: [102]}
    - {name: par-zrh, from: par, to: zrh, capacity: 40G, delay: 3.7ms, srlgs: [102]}
    - {name: mad-mrs, from: mad, to: mrs, capacity: 40G, delay: 6.1ms, colors: [leased]}
    - {name: mrs-mil, from: mrs, to: mil, capacity: 100G, delay: 2.9ms}
    - {name: fra-zrh, from: fra, to: zrh, capacity: 100G, delay: 2.3ms}
    - {name: zrh-mil, from: zrh, to: mil, capacity: 100G, delay: 1.7ms, colors: [alpine]}
    - {name: mil-vie, from: mil, to: vie, capacity: 40G, delay: 4.7ms, colors: [alpine, leased]}
    # The east and north. SRLG 103 is a landing station that both Baltic cables use.
    - {name: fra-vie, from: fra, to: vie, capacity: 100G, delay: 4.5ms}
    - {name: fra-ber, from: fra, to: ber, capacity: 100G, delay: 3.2ms}
    - {name: ams-ber, from: ams, to: ber, capacity: 100G, delay: 4.3ms}
    - {name: ber-waw, from: ber, to: waw, capacity: 40G, delay: 3.9ms, colors: [leased]}
    - {name: vie-waw, from: vie, to: waw, capacity: 40G, delay: 4.2ms}
    - {name: ber-sto, from: ber, to: sto, capacity: 40G, delay: 6.1ms, colors: [subsea], srlgs: [103]}
    - {name: waw-sto, from: waw, to: sto, capacity: 40G, delay: 6.1ms, colors: [subsea], srlgs: [103]}
