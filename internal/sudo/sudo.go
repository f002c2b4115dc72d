// Package sudo knows who is behind a command that runs as root.
package sudo

import (
	"os"
	"strconv"
)

func caller(variable string) (id int, ok bool) {
	id, err := strconv.Atoi(os.Getenv(variable))
	return id, err == nil && os.Geteuid() == 0
}

// Caller returns the user who ran the command, through sudo or not.
func Caller() int {
	if uid, ok := caller("SUDO_UID"); ok {
		return uid
	}
	return os.Getuid()
}

// Give hands a new file to the user who called sudo, where its file system allows that.
func Give(chown func(uid, gid int) error) {
	uid, isUser := caller("SUDO_UID")
	gid, isGroup := caller("SUDO_GID")
	if isUser && isGroup {
		_ = chown(uid, gid)
	}
}
