C     The steppers of steppers.c, in fixed form and without interfaces.
      PROGRAM STEPS
      USE TABOPT_PROBE
      DOUBLE PRECISION T, H, Y(PROBE_SIZE), ERROR(PROBE_SIZE)
      CHARACTER(40) NAME
      DO I = 1, COMMAND_ARGUMENT_COUNT()
        CALL GET_COMMAND_ARGUMENT(I, NAME)
        DO WHILE (PROBE_NEXT(NAME, T, Y, H))
          PRINT *, 'A log line at t =', T
          IF (INDEX(NAME, 'butcher') .GT. 0) THEN
            CALL BS32(PROBE_RHS, PROBE_SIZE, T, Y, H, ERROR, NAME)
            CALL PROBE_RESULT(Y, ERROR)
            CYCLE
          END IF
          IF (NAME .EQ. '2n')
     &      CALL TWOREG(PROBE_RHS, PROBE_SIZE, T, Y, H)
          IF (NAME .EQ. 'pair')
     &      CALL ARS222(PROBE_RHS, PROBE_SOLVE, PROBE_SIZE, T, Y, H)
#ifdef ROSENBROCK
          IF (INDEX(NAME, 'rosenbrock') .GT. 0) CALL ROS3P(PROBE_RHS,
     &      PROBE_JACOBIAN, PROBE_SIZE, T, Y, H, NAME)
#endif
          CALL PROBE_RESULT(Y)
        END DO
      END DO
      END

      SUBROUTINE BS32(F, N, T, Y, H, ERROR, NAME)
      IMPLICIT DOUBLE PRECISION (A-H, K, O-Z)
      CHARACTER(*) NAME
      DIMENSION Y(N), ERROR(N), K1(N), K2(N), K3(N), K4(N)
      EXTERNAL F
      A32 = 0.75D0
      C3 = 0.75D0
      B2 = 1 / 3D0
      IF (NAME .EQ. 'butcher-digit') A32 = 0.75001D0
      IF (NAME .EQ. 'butcher-time') C3 = 0.5D0
C     The literal lacks its D0.
      IF (NAME .EQ. 'butcher-single') B2 = 0.3333333333333333
      CALL F(T, Y, K1)
      CALL F(T + H / 2, Y + H / 2 * K1, K2)
      CALL F(T + C3 * H, Y + H * A32 * K2, K3)
      Y = Y + H * (2 * K1 / 9 + B2 * K2 + 4 * K3 / 9)
      CALL F(T + H, Y, K4)
      ERROR = H * (-5 * K1 / 72 + K2 / 12 + K3 / 9 - K4 / 8)
      END

      SUBROUTINE TWOREG(F, N, T, Y, H)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DIMENSION Y(N), SLOPE(N), CHANGE(N), A(3), B(3), C(3)
      EXTERNAL F
      A = (/ 0D0, -5 / 9D0, -153 / 128D0 /)
      B = (/ 1 / 3D0, 15 / 16D0, 8 / 15D0 /)
      C = (/ 0D0, 1 / 3D0, 0.75D0 /)
      CHANGE = 0
      DO I = 1, 3
        CALL F(T + C(I) * H, Y, SLOPE)
        CHANGE = A(I) * CHANGE + H * SLOPE
        Y = Y + B(I) * CHANGE
      END DO
      END

      SUBROUTINE ARS222(F, SOLVE, N, T, Y, H)
      IMPLICIT DOUBLE PRECISION (A-H, O-Z)
      DIMENSION Y(N), F1(N), F2(N), RHS(N), STAGE(N)
      EXTERNAL F, SOLVE
      G = 1 - SQRT(0.5D0)
      D = 1 - 1 / (2 * G)
      CALL F(T, Y, F1)
      RHS = Y + H * G * F1
      CALL SOLVE(T + G * H, G * H, RHS, STAGE)
      CALL F(T + G * H, STAGE, F2)
      RHS = Y + H * (D * F1 + (1 - D) * F2)
     &  + (1 - G) / G * (STAGE - RHS)
      CALL SOLVE(T + H, G * H, RHS, Y)
      END

      SUBROUTINE ROS3P(F, JAC, N, T, Y, H, NAME)
      IMPLICIT DOUBLE PRECISION (A-H, K, O-Z)
      CHARACTER(*) NAME
      DIMENSION Y(N), BYY(N, N), BYT(N), K(N, 3), ALPHA(3), GAM(3, 3)
      EXTERNAL F, JAC
      G = 0.5D0 + SQRT(3D0) / 6
      ALPHA = (/ 0, 1, 1 /)
      GAM(:, 1) = (/ G, 0D0, 0D0 /)
      GAM(:, 2) = (/ -1D0, G, 0D0 /)
      GAM(:, 3) = (/ -G, 0.5D0 - 2 * G, G /)
      CALL JAC(T, Y, BYY, BYT)
      IF (NAME .EQ. 'rosenbrock-autonomous') BYT = 0
      K = 0
      DO J = 1, 3
        CALL F(T + ALPHA(J) * H, Y + ALPHA(J) * K(:, 1), K(:, J))
        DO I = 1, N
          K(I, J) = H * (K(I, J) + SUM(GAM(:, J)) * H * BYT(I)
     &      + SUM(GAM(:, J) * MATMUL(BYY(I, :I - 1), K(:I - 1, :))))
        END DO
      END DO
      Y = Y + (2 * K(:, 1) + K(:, 3)) / 3
      END
