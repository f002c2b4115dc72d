package networks;
network line extends base_network {
    parameters:
        n = 3; // nodes
    connections allowunconnected:
        for i = 0..n-2 {
            node[i].face++ <--> { delay = 2ms; datarate = 10Mbps; } <--> node[i+1].face++ if i == 0;
        }
        node[1].face++ <--> { delay = 3ms; datarate = 20Mbps; } <--> node[2].face++;
}
