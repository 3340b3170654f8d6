# The settings of `make demo`, for the network that `radiowatch simulate --equipment field` makes.
windows:
  calendar: [90d, 365d]

defaults:
  detector:
    false_alarms: {per_year: 0.5, across: 154}   # one of each kind in two years, for the whole network
  availability_target: 0.995

by_label:
  - match: {station: cedar}
    depends_on: ["UPS-CEDAR"]
  - match: {model: LOC-400}
    thresholds:
      failures: {warning: 4, window: 90d}
    continuity: {interval: 15s, requirement: 0.999999}   # 4,167 h between outages
  - match: {model: GP-400}
    parameters:
      rf_power: {unit: W, lower: 12}
  - match: {model: SSR-90}
    availability_target: 0.98
  - match: {model: VHF-50}
    repair: {model: ../service/radiowatch/examples/receiver.yaml}

groups:
  by: [model]
  false_alarms: {per_year: 0.2, across: 6}
  life:
    model=VHF-50: {cv: 1.0, design_mttf: 2y}

facilities:
  VHF Alder: {items: [VHF-ALDER-MAIN, VHF-ALDER-STBY], needs: any, labels: {station: alder}, availability_target: 0.9999}
  VHF Birch: {items: [VHF-BIRCH-MAIN, VHF-BIRCH-STBY], needs: any, labels: {station: birch}, availability_target: 0.9999}
  VHF Cedar: {items: [VHF-CEDAR-MAIN, VHF-CEDAR-STBY], needs: any, labels: {station: cedar}, availability_target: 0.9999}
  ILS Cedar:
    items: [ILS-CEDAR-LOC, ILS-CEDAR-GP]
    needs: all
    labels: {station: cedar}
    availability_target: 0.995
    continuity: {interval: 15s, requirement: 0.999998}
