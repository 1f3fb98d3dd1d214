# A new lighthouse takes over North Harbour from Long Sand Beacon.
PREFIX :       <http://example.org/>
PREFIX page:   <http://example.org/page/>
PREFIX schema: <https://schema.org/>

INSERT DATA {
  GRAPH page:seal-point {
    :sealPoint a :Lighthouse ; schema:name "Seal Point Light"@en ; :guards :northHarbour .
  }
} ;
DELETE DATA { GRAPH page:long-sand { :longSand :guards :northHarbour } }
