"""pcap and pcapng: our recordings and exports, and USB and network captures from other tools."""
