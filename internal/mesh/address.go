package mesh

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
)

// Loopback is the address of a run that stays on one host.
var Loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1})

// port is one address of one network interface.
type port struct {
	name string
	ip   netip.Addr
	// bits is the length of the subnet's prefix.
	bits int
}

// ChooseIP returns this host's address on a network, which is given as an interface, an address
// or a subnet. Another host's address stands for its subnet, so that one value serves all hosts.
// Without a network it takes the one that other hosts are most likely to share.
func ChooseIP(network string) (netip.Addr, error) {
	if ip, err := netip.ParseAddr(network); err == nil && ip.IsLoopback() {
		return ip, nil
	}
	routes, _ := os.ReadFile("/proc/net/route") // Only Linux has it.
	return chooseIP(network, listPorts(), defaultInterface(string(routes)))
}

// IPToward returns the address from which this host reaches another. It sends nothing.
func IPToward(address string) (netip.Addr, error) {
	conn, err := net.Dial("udp", address)
	if err != nil {
		return netip.Addr{}, err
	}
	defer conn.Close()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap(), nil
}

func chooseIP(network string, ports []port, preferred string) (netip.Addr, error) {
	subnet, _ := netip.ParsePrefix(network)
	matches := slices.DeleteFunc(slices.Clone(ports), func(p port) bool {
		return network != "" && network != p.name && network != p.ip.String() && !subnet.Contains(p.ip)
	})
	if other, err := netip.ParseAddr(network); err == nil && len(matches) == 0 {
		matches = slices.DeleteFunc(slices.Clone(ports), func(p port) bool { return !netip.PrefixFrom(p.ip, p.bits).Contains(other) })
	}
	switch {
	case len(matches) > 0:
		return slices.MinFunc(matches, func(a, b port) int { return a.rank(preferred) - b.rank(preferred) }).ip, nil
	case network == "":
		return Loopback, nil
	}
	var known []string
	for _, p := range ports {
		known = append(known, fmt.Sprintf("%s (%s)", p.name, p.ip))
	}
	return netip.Addr{}, fmt.Errorf("--interface %q matches no network of this host; it has %s", network, strings.Join(known, ", "))
}

// rank is lowest for the port that other hosts are most likely to reach.
func (p port) rank(preferred string) int {
	bridges := []string{"docker", "br-", "virbr", "veth", "cni", "podman", "lxc", "utun"}
	rank := 2
	switch {
	case p.ip.IsLoopback():
		rank = 6
	case p.name == preferred:
		rank = 0
	case p.ip.IsLinkLocalUnicast() || slices.ContainsFunc(bridges, func(b string) bool { return strings.HasPrefix(p.name, b) }):
		rank = 4
	}
	if p.ip.Is6() {
		rank++
	}
	return rank
}

func listPorts() []port {
	interfaces, _ := net.Interfaces() // With none, loopback is tried.
	var ports []port
	for _, device := range interfaces {
		addresses, _ := device.Addrs()
		for _, address := range addresses {
			prefix, err := netip.ParsePrefix(address.String())
			// A link-local IPv6 address needs a zone, which differs from host to host.
			if ip := prefix.Addr(); err == nil && device.Flags&net.FlagUp != 0 && (ip.Is4() || !ip.IsLinkLocalUnicast()) {
				ports = append(ports, port{device.Name, ip, prefix.Bits()})
			}
		}
	}
	return ports
}

// defaultInterface finds the default route in the text of /proc/net/route.
func defaultInterface(routes string) string {
	for line := range strings.Lines(routes) {
		if fields := strings.Fields(line); len(fields) > 7 && fields[1] == "00000000" && fields[7] == "00000000" {
			return fields[0]
		}
	}
	return ""
}
