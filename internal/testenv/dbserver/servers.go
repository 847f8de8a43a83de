//go:build unix

package dbserver

import (
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	_ "github.com/go-sql-driver/mysql" // the drivers fill the servers
	_ "github.com/jackc/pgx/v5/stdlib"

	"github.com/xylem-mediator/xylem/internal/testenv"
)

// Server is a running server with an empty database.
type Server struct {
	// URL reaches the database as the user "lab".
	URL string
	// DB is a connection that may write; it is nil for ClickHouse.
	DB *sql.DB
	// Stop ends the server before the test does.
	Stop func()

	http string
}

func address(scheme, port, database string) string {
	return (&url.URL{Scheme: scheme, User: url.UserPassword("lab", Password), Host: "127.0.0.1:" + port, Path: "/" + database}).String()
}

// program also looks where Debian puts servers.
func program(t testing.TB, name, pattern string) string {
	if _, err := exec.LookPath(name); err != nil {
		if found, _ := filepath.Glob(pattern); len(found) > 0 {
			return found[len(found)-1]
		}
	}
	return testenv.Program(t, name)
}

func (s *Server) connect(t testing.TB, driver, dsn string) func() error {
	var err error
	s.DB, err = sql.Open(driver, dsn)
	check(t, err)
	t.Cleanup(func() { _ = s.DB.Close() })
	return func() error { return s.DB.PingContext(t.Context()) }
}

// PostgreSQL starts a server whose default collation is not by code points.
func PostgreSQL(t testing.TB) *Server {
	server, in, port := program(t, "postgres", "/usr/lib/postgresql/*/bin/postgres"), newInstance(t), freePort(t)
	in.run(filepath.Join(filepath.Dir(server), "initdb"), "-D", in.path("data"), "-U", "lab", "--pwfile", in.write("password", Password),
		"-A", "scram-sha-256", "-E", "UTF8", "--locale", "C.UTF-8", "--locale-provider", "icu", "--icu-locale", "en", "--no-sync")
	s := &Server{URL: address("postgres", port, "postgres")}
	s.Stop = in.start(syscall.SIGQUIT, s.connect(t, "pgx", s.URL), server, "-D", in.path("data"), "-p", port, "-k", in.dir,
		"-h", "127.0.0.1", "-F", "-c", "TimeZone=Asia/Kolkata", "-c", "DateStyle=German")
	return s
}

// MariaDB starts a server whose default collation ignores case.
func MariaDB(t testing.TB) *Server {
	server, in, port := program(t, "mariadbd", "/usr/sbin/mariadbd"), newInstance(t), freePort(t)
	common := []string{"--no-defaults", "--datadir=" + in.path("data"), "--innodb-log-file-size=8M", "--innodb-flush-log-at-trx-commit=0", "--debug-no-sync"}
	in.run(testenv.Program(t, "mariadb-install-db"), append(common, "--skip-test-db")...)
	setup := in.write("setup.sql", "CREATE DATABASE lab CHARACTER SET utf8mb4;\nGRANT ALL ON *.* TO 'lab'@'127.0.0.1' IDENTIFIED BY '"+Password+"';\n")
	s := &Server{URL: address("mysql", port, "lab")}
	s.Stop = in.start(syscall.SIGKILL, s.connect(t, "mysql", "lab:"+Password+"@tcp(127.0.0.1:"+port+")/lab?multiStatements=true"), server,
		append(common, "--port="+port, "--bind-address=127.0.0.1", "--skip-name-resolve", "--socket="+in.path("socket"),
			"--init-file="+setup, "--default-time-zone=+05:30")...)
	return s
}

const clickhouseConfig = `<yandex>
	<logger><level>error</level><console>1</console></logger>
	<listen_host>127.0.0.1</listen_host><http_port>%s</http_port><tcp_port>%s</tcp_port>
	<path>./data/</path><tmp_path>./tmp/</tmp_path><mark_cache_size>100000000</mark_cache_size><timezone>Asia/Kolkata</timezone>
	<users_config>users.xml</users_config><default_profile>default</default_profile>
	<remote_servers><pair>%s</pair></remote_servers>
</yandex>`

const clickhouseUsers = `<yandex>
	<profiles><default><insert_distributed_sync>1</insert_distributed_sync><connect_timeout_with_failover_ms>2000</connect_timeout_with_failover_ms></default>
		<reader><readonly>1</readonly></reader></profiles>
	<quotas><default/></quotas>
	<users>
		<default><password/><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota></default>
		<lab><password>%s</password><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota></lab>
		<reader><password>%[1]s</password><networks><ip>127.0.0.1</ip></networks><profile>reader</profile><quota>default</quota></reader>
	</users>
</yandex>`

// ClickHouse starts the two shards of the cluster "pair". Beside "lab" each has the read-only user "reader".
func ClickHouse(t testing.TB) [2]*Server {
	server := program(t, "clickhouse-server", "/usr/sbin/clickhouse-server")
	ports := [2]string{freePort(t), freePort(t)}
	var shards string
	for _, port := range ports {
		shards += "<shard><replica><host>127.0.0.1</host><port>" + port + "</port></replica></shard>"
	}
	var servers [2]*Server
	for i := range servers {
		in, port := newInstance(t), freePort(t)
		in.write("users.xml", fmt.Sprintf(clickhouseUsers, Password))
		config := in.write("config.xml", fmt.Sprintf(clickhouseConfig, port, ports[i], shards))
		s := &Server{URL: address("clickhouse", port, "default"), http: "http://127.0.0.1:" + port}
		s.Stop = in.start(syscall.SIGKILL, func() error { _, err := s.post(t, "SELECT 1"); return err }, server, "--config-file="+config)
		servers[i] = s
	}
	return servers
}

func (s *Server) post(t testing.TB, statement string) (string, error) {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.http, strings.NewReader(statement))
	check(t, err)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s", body)
	}
	return strings.TrimSpace(string(body)), err
}

// Exec runs statements one by one.
func (s *Server) Exec(t testing.TB, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		var err error
		if s.DB != nil {
			_, err = s.DB.ExecContext(t.Context(), statement)
		} else {
			_, err = s.post(t, statement)
		}
		if err != nil {
			t.Fatalf("%v: %s", err, statement)
		}
	}
}

// Value returns the one value that a statement selects.
func (s *Server) Value(t testing.TB, statement string) (value string) {
	t.Helper()
	var err error
	if s.DB != nil {
		err = s.DB.QueryRowContext(t.Context(), statement).Scan(&value)
	} else {
		value, err = s.post(t, statement)
	}
	check(t, err)
	return value
}
