package main

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"time"
)

func ask() {
	question, answer := []byte{0}, []byte{0}
	rand.Read(question)
	time.Sleep(time.Duration(500+int(question[0])%100) * time.Millisecond)
	server, err := net.Dial("tcp", os.Args[1]+":7000")
	if err != nil {
		panic(err)
	}
	server.Write(question)
	server.Read(answer)
	verdict := map[bool]string{true: "right", false: "wrong"}[answer[0] == question[0]+1]
	fmt.Println(verdict, question[0], time.Now().UnixNano())
}

func main() {
	listener, _ := net.Listen("tcp", ":7000")
	for i := 0; i < 3; i++ {
		go ask()
	}
	for {
		client, _ := listener.Accept()
		go func() {
			question := []byte{0}
			client.Read(question)
			client.Write([]byte{question[0] + 1})
			client.Close()
		}()
	}
}
