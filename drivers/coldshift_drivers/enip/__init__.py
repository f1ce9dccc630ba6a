"""EtherNet/IP: the tags of Allen-Bradley Logix controllers, through pylogix."""
