//go:build unix && integration

package main

const timedKills = 60
