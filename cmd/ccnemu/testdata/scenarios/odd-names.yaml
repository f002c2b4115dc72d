name: </title><script>alert(1)</script>
defaults: {link: {rate: 10Mbit, delay: 1ms}, node: {strategy: balance}}
nodes:
  "=1+1": {}
  '<script>alert("x")</script>': {cache: {size: 1000}}
  left: {}
  right: {}
links:
  - {ends: ["=1+1", '<script>alert("x")</script>'], rate: 30Mbit}
  - {ends: ['<script>alert("x")</script>', left]}
  - {ends: ['<script>alert("x")</script>', right], rate: 20Mbit}
routes: multipath
catalogs: [{prefix: /<b>, at: [left, right], chunks: 200}]
consumers: [{at: "=1+1", prefix: /<b>, arrivals: {poisson: 8}, downloads: [{item: 900}]}]
events: [{at: 10s, link: ['<script>alert("x")</script>', right], set: {rate: 5Mbit}}]
run: {duration: 20s, warmup: 2s}
