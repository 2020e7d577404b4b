// Sends itself datagrams, which Go's runtime polls for.
package main

import (
	"fmt"
	"net"
	"time"
)

func main() {
	radio, _ := net.ListenPacket("udp4", "127.0.0.1:4000")
	go func() {
		for turn := 0; turn < 500; turn++ {
			radio.WriteTo([]byte{byte(turn)}, radio.LocalAddr())
			time.Sleep(time.Millisecond)
		}
	}()
	sum, buffer := 0, make([]byte, 1)
	for turn := 0; turn < 500; turn++ {
		radio.ReadFrom(buffer)
		sum += int(buffer[0])
	}
	fmt.Printf("heard %d @%d\ndone\n", sum, time.Now().UnixNano())
	fmt.Scanln()
}
