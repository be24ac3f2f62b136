format: 1
decisions:
- series: AB
  size: '160'
  ratio: 20.0
  n1_rpm: 1000.0
  quantity: p1_kw
  printed: '251.6'
  action: accept
  value: 25.16
  reason: Point moved
  edition: '2024'
  date: 2026-12-20
- series: AB
  size: '80'
  ratio: 10.0
  n1_rpm: 1500.0
  quantity: t2_nm
  printed: '600'
  action: set
  value: 598.0
  reason: Revised by the maker
  edition: '2024'
  date: 2026-12-20
