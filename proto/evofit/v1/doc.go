// Package evofitv1 holds the messages that nodes exchange and that checkpoints store. It is
// generated from the .proto files beside it by "make proto".
package evofitv1
